"""Reads a program's output as it arrives, in memory that depends only on the problem's size."""

import re

from problems import Cnf, Graph, InputError, Problem, Solution
from solvers.base import Answer

_EXCERPT_BYTES = 2000  # of the head, and again of the tail
_ANSWER_LINE = re.compile(rb"\n[sv](?:[ \t][^\n]*)?(?![^\n])")
_STATUS = re.compile(r"^s\b(.*)", re.M)
_STRAY_LINE = re.compile(rb"^(?![csvod](?:\s|$))[ \t]*\S.*", re.M)
_BLANKS = re.compile(rb"[ \t]{2,}")
_EXIT_CODES = {10: "sat", 20: "unsat"}


class OutputReader:
    """Keeps the `s` and `v` lines whole, and only the two ends of everything else."""

    def __init__(self, problem: Problem, target: int | None, *, told_target: bool) -> None:
        self._problem, self._target, self._told_target = problem, target, told_target
        self._room = _longest_answer(problem)
        self._head = self._tail = b""
        self._size = 0
        self._kept = bytearray()
        self._flooded = False
        self._in_kept_line = False
        self._undecided = b"\n"  # the start of a line, too short yet to tell its kind

    def feed(self, chunk: bytes) -> None:
        self._size += len(chunk)
        cut = _EXCERPT_BYTES - len(self._head)
        self._head += chunk[:cut]
        self._tail = (self._tail + chunk[cut:][-_EXCERPT_BYTES:])[-_EXCERPT_BYTES:]
        if not self._flooded:
            # Progress displays end their lines with a bare carriage return.
            self._sift(chunk.replace(b"\r", b"\n"))

    def _sift(self, text: bytes) -> None:
        if self._in_kept_line:
            rest_of_line, newline, later = text.partition(b"\n")
            self._keep(rest_of_line)
            if not newline:
                return
            text = newline + later
        text = self._undecided + text
        last_line = text[max(text.rfind(b"\n"), 0) :]
        self._undecided = last_line if last_line in (b"\n", b"\ns", b"\nv") else b""
        self._in_kept_line = not self._undecided and bool(_ANSWER_LINE.match(last_line))
        if b"s" in text or b"v" in text:
            self._keep(b"".join(_ANSWER_LINE.findall(text, 0, len(text) - len(self._undecided))))

    def _keep(self, text: bytes) -> None:
        self._kept += text
        if len(self._kept) > 2 * self._room:
            self._kept = bytearray(_BLANKS.sub(b" ", self._kept))
            self._flooded = len(self._kept) > self._room

    def excerpt(self) -> str:
        """The output's start and end, for people to read."""
        left_out = self._size - len(self._head) - len(self._tail)
        gap = f"\n[{left_out:,} bytes left out]\n".encode() if left_out else b""
        return (self._head + gap + self._tail).decode(errors="replace")

    def answer(self, exit_code: int) -> Answer:
        """What the program claimed. `InputError` if that cannot be told."""
        from problems.formats.answers import parse_answer

        if self._flooded:
            raise InputError("printed more `s` and `v` lines than any answer needs")
        text = self._kept.decode(errors="replace") + "\n"
        statuses = [" ".join(words.split()) for words in _STATUS.findall(text)]
        if not statuses:
            self._refuse_silence(exit_code)
            return Answer("unknown")
        try:
            claim = parse_answer(text, self._problem, "output")
        except InputError as error:  # its line number would count only the kept lines
            raise InputError(f"unreadable answer: {error.cause}") from None
        if _EXIT_CODES.get(exit_code, claim.verdict) != claim.verdict:
            raise InputError(f"printed `s {statuses[-1]}`, which its exit code contradicts")
        optimal = isinstance(self._problem, Graph) and statuses[-1].upper() == "OPTIMUM FOUND"
        verdict = claim.verdict
        # An optimum, or a set from a program that was told no target, does not claim to meet one.
        if verdict == "sat" and (optimal or not self._told_target) and self._short(claim.solution):
            verdict = "unknown"
        return Answer(verdict, claim.solution, optimal=optimal, details={"exit_code": exit_code})

    def _short(self, solution: Solution | None) -> bool:
        graph = self._problem
        if not isinstance(graph, Graph) or solution is None:
            return False
        return bool(graph.check(solution)) and not graph.check(solution, self._target)

    def _refuse_silence(self, exit_code: int) -> None:
        """Without an `s` line, only a clean exit after nothing but comments means "unknown"."""
        if exit_code:
            raise InputError("printed no `s` line")
        if self._kept:
            raise InputError("printed `v` lines without an `s` line")
        if stray := _STRAY_LINE.search(self._head):
            shown = stray[0][:60].decode(errors="replace")
            raise InputError(f"printed {shown!r}, but no `s` line")


def _longest_answer(problem: Problem) -> int:
    """Bytes enough for any solution, even with a line or an XML tag for each variable."""
    if isinstance(problem, Cnf):
        needed = 16 * problem.num_variables
    elif isinstance(problem, Graph):
        needed = 16 * problem.num_vertices
    else:
        needed = 64 * problem.num_variables + 4 * sum(map(len, problem.names or ()))
    return needed + 2**20
