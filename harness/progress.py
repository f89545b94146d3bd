"""Progress on standard error: a bar on a terminal, and plain lines elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

Advance = Callable[[int, str], None]  # how many are done, and what the last one was

_LINE_SECONDS = 2.0
_EVERY_LINE_UP_TO = 200


class Silent:
    """Says nothing, as suits a library."""

    def notice(self, text: str) -> None:
        pass

    @contextmanager
    def stage(self, what: str, total: int, itemise: bool = False) -> Iterator[Advance]:
        yield lambda done, last: None


class Console(Silent):
    def notice(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    @contextmanager
    def stage(self, what: str, total: int, itemise: bool = False) -> Iterator[Advance]:
        if sys.stderr.isatty():
            with _bar(what, total) as advance:
                yield advance
            return
        started = printed = time.monotonic()

        def print_line(done: int, last: str) -> None:
            nonlocal printed
            every = itemise and total <= _EVERY_LINE_UP_TO
            if every or done == total or time.monotonic() > printed + _LINE_SECONDS:
                printed = time.monotonic()
                left = _time_left(started, done, total)
                self.notice(f"{what} {done}/{total}, {left}" + (f": {last}" if itemise else ""))

        yield print_line


@contextmanager
def _bar(what: str, total: int) -> Iterator[Advance]:
    from rich import console, progress

    with progress.Progress(
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[left]}"),
        console=console.Console(stderr=True, markup=False, highlight=False),
        refresh_per_second=2,  # drawing competes with the runs for a core
        transient=True,
    ) as bar:
        task, started = bar.add_task(what, total=total, left=""), time.monotonic()
        yield lambda done, _: bar.update(
            task, completed=done, left=_time_left(started, done, total)
        )


def _time_left(started: float, done: int, total: int) -> str:
    """The order is shuffled, so the mean so far is a fair guess at the rest."""
    seconds = (time.monotonic() - started) * (total - done) / max(done, 1)
    return f"{timedelta(seconds=round(seconds))} left"
