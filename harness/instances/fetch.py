"""Downloads published archives into the cache. Nothing else in the harness does."""

import logging
from collections.abc import Callable, Iterable

from harness.instances.finder import Finder, download_path
from harness.store.manifest import ArchiveSource
from problems import InputError


def fetch(sources: Iterable[ArchiveSource], finder: Finder, tell: Callable[[str], None]) -> None:
    """Download each archive whose files are absent. One with a wrong hash is not kept."""
    import pooch

    pooch.get_logger().setLevel(logging.ERROR)
    for source in sources:
        if finder.locations(source):
            continue
        if source.url is None:
            raise InputError("the suite gives no `url` to download this from", source.archive)
        tell(f"downloading {source.url}")
        path = download_path(source)
        try:
            pooch.retrieve(source.url, f"sha256:{source.sha256}", path.name, path.parent)
        except OSError as error:  # the network's errors are among these
            raise InputError(f"the download failed: {error}", source.url) from None
        except ValueError:
            cause = f"the download's SHA-256 is not the pinned {source.sha256}; it was discarded"
            raise InputError(cause, source.url) from None
        finder.forget(path)
