"""`harness generate`: draw one instance of a family."""

import os
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from harness.cli.common import Seed, key_values, notice

if TYPE_CHECKING:
    from problems import Kind

_OWN_ENDING = {"csp": ".csp", "cnf": ".cnf", "graph": ".mis"}
_USUAL_ENCODING = {"csp": "csp", "cnf": "direct", "graph": "mis"}


def command(
    family: Annotated[str, typer.Argument(metavar="FAMILY", help="See `harness list families`.")],
    output: Annotated[
        str,
        typer.Option(
            "-o", "--output", metavar="FILE", help="Its ending picks the format; - is the output."
        ),
    ],
    params: Annotated[
        list[str] | None, typer.Argument(metavar="K=V...", help="The family's parameters.")
    ] = None,
    seed: Seed = 0,
    solution: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write the planted solution here.")
    ] = None,
) -> None:
    """Write a random instance, which the family, its parameters and the seed fix for good."""
    from problems import InputError
    from problems.formats import write
    from problems.formats.answers import solution_lines
    from problems.generators import FAMILIES

    chosen = FAMILIES.find(family)
    _check_ending(family, chosen.kind, output)
    if solution is not None and os.path.realpath(solution) == os.path.realpath(output):
        raise InputError("the instance and its solution need separate files", solution)
    generated = chosen.generate(key_values(params), seed)
    if solution is not None and generated.planted is None:
        names = {param.name for param in chosen.params}
        hints = [f"; add {name}=1" for name in ("forced", "hidden") if name in names]
        raise InputError(f"--solution: this {family} instance has no planted one{''.join(hints)}")

    write(generated.problem, output, comments=generated.comments)
    if solution is not None and generated.planted is not None:
        lines = ["s SATISFIABLE", *solution_lines(generated.problem, generated.planted), ""]
        if solution == "-":
            sys.stdout.write("\n".join(lines))
        else:
            Path(solution).write_text("\n".join(lines), encoding="ascii")
    if output != "-":
        notice(f"wrote {output}: {family} {generated.comments[1].removeprefix('parameters: ')}")


def _check_ending(family: str, kind: "Kind", output: str) -> None:
    """Refuse, before any work is done, an ending that asks for another kind of problem."""
    from problems import InputError
    from problems.formats import FORMATS
    from problems.formats.base import KIND_NAMES
    from problems.formats.endings import endings_of

    endings = endings_of(output)
    kinds = [format.kind for format in FORMATS.values() if endings.format in format.endings]
    if kinds and kind not in kinds:
        own = "FILE" + _OWN_ENDING[kind]
        encoding = "clique" if endings.goal == "clique" else _USUAL_ENCODING[kinds[0]]
        raise InputError(
            f"{family} gives {KIND_NAMES[kind]}, not {KIND_NAMES[kinds[0]]}; write {own}, then "
            f"run `harness encode {own} --to {encoding} -o {shlex.quote(output)}`",
            output,
        )
