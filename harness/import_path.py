"""Keeps a user's own `solvers/` or `problems.py` from being imported in place of ours."""

import sys
from importlib.util import find_spec
from pathlib import Path

HOME = Path(__file__).resolve().parent.parent


def own_import_path() -> list[str]:
    """`sys.path` without the current folder, unless that is where this package lives."""
    here = Path.cwd().resolve()
    folders = [Path(entry).resolve() for entry in sys.path]
    return [str(folder) for folder in folders if folder != here or here == HOME]


def refuse_shadowing() -> None:
    """A script's import path is its own business, but a clash deserves a plain message."""
    for name in ("problems", "encoders", "solvers"):
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve().parent != HOME / name:
            raise ImportError(
                f"{spec.origin} hides the package {name!r} that harness needs; "
                "rename it, or start Python with -P"
            )
