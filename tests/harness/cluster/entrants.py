"""Suites whose runs a test can watch and hold up."""

from tests.harness.racing import SAT, script, write_suite

ANSWER = 'print("s SATISFIABLE\\nv 1 -2 3 0")\n'
SIGN_IN = """
host = os.environ.get("HARNESS_HOST", "here")
open(f"started.{sys.argv[2]}.{host}.{os.getpid()}", "w").close()
"""
HOLD = 'while not os.path.exists("go"): time.sleep(0.05)\n'


def watched_suite(folder, body, **settings):
    (folder / "one.cnf").write_text(SAT)
    entrant = script(folder, "watched", SIGN_IN + body, "{seed}")
    return write_suite(folder, instances=[{"files": "one.cnf"}], solvers=[entrant], **settings)


def starts(folder):
    """The seed, host and process of every run that has begun."""
    names = (path.name.split(".") for path in folder.glob("started.*"))
    return [(int(seed), host, int(pid)) for _, seed, host, pid in names]
