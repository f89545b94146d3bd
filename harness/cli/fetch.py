"""`harness fetch`"""

from harness.cli.common import Only, ProfileName, SuiteName, notice


def command(suite: SuiteName, only: Only = None, profile: ProfileName = None) -> None:
    """Download a suite's published files into the cache, checking their hashes."""
    from harness.suite.resolve import Overrides, Suite

    chosen = Suite(suite, Overrides(only=only, profile=profile))
    chosen.fetch(notice)
    paths = [chosen.finder.locations(source)[0].path for source in chosen.published()]
    for path in dict.fromkeys(paths):
        print(path)
    if not paths:
        notice("this suite has nothing to download")
