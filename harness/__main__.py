"""The `harness` command."""

import os
import sys
from pathlib import Path


def main() -> None:
    # Users keep their own solvers/ or problems.py in the current folder; never import those.
    here, home = Path.cwd().resolve(), Path(__file__).resolve().parent.parent
    if here != home:
        sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != here]
    # Idle BLAS threads would slow start-up and spin on the cores that runs are timed on.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    from harness.cli.app import run_command

    run_command()


if __name__ == "__main__":
    main()
