"""python -m benchmarks [NAME]... [--peer NAME=PATH]... [--rounds N]

Each function `bench_*` in this package takes a `Bench` and yields figures.
"""

import argparse
import pkgutil
import statistics
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.bench import Bench, Figure, Skip


def row(figure: Figure) -> str:
    middle, low, high = statistics.median(figure.rounds), min(figure.rounds), max(figure.rounds)
    spread = f"{low:.3g} to {high:.3g}" if len(figure.rounds) > 1 else ""
    return f"| {figure.what} | {middle:.3g} {figure.unit} | {spread} | {figure.note} |"


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("names", nargs="*", help="files or functions to run (default: all)")
    parser.add_argument("--peer", action="append", default=[], metavar="NAME=PATH")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    peers = {name: Path(path) for name, _, path in (p.partition("=") for p in options.peer)}

    files = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    chosen = [
        function
        for file in files
        if file != "__main__"
        for name, function in vars(import_module(f"benchmarks.{file}")).items()
        if name.startswith("bench_")
        and (not options.names or {file, name.removeprefix("bench_")} & set(options.names))
    ]
    if not chosen:
        parser.error("no benchmark has that name")
    print("| What | Median | Range | Detail |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for function in chosen:
            try:
                for figure in function(Bench(peers, options.rounds, Path(scratch))):
                    print(row(figure), flush=True)
            except Skip as reason:
                print(f"| {function.__name__.removeprefix('bench_')} | skipped | | {reason} |")


main()
