"""The `harness` command."""

import os
import sys

from harness.import_path import own_import_path


def main() -> None:
    sys.path[:] = own_import_path()
    # Idle BLAS threads would slow start-up and spin on the cores that runs are timed on.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    from harness.cli.app import run_command

    run_command()


if __name__ == "__main__":
    main()
