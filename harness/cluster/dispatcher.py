"""Keeps one run in flight for each thread of each checked Dask worker.

A run is addressed to its worker, since only the client knows which workers have been checked and
hold its instance. None waits behind another, so none is held up while a core is idle elsewhere.
All state belongs to the calling thread; the Dask client's loop only posts events to it.
"""

import asyncio
import queue
from collections import deque
from collections.abc import Callable, Coroutine, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from harness.cluster.link import Claim, Depot, Link
from harness.cluster.roster import Roster
from harness.execution.job import Job
from harness.store.record import Record
from problems import InputError

_CENSUS_SECONDS = 0.5
_LOSSES = 5  # a run that is lost this often may be what kills its workers

# Given a coroutine's result, or the exception that ended it.
Handler = Callable[[Any], Record | None]


@dataclass(frozen=True, eq=False)
class _Flight:
    job: Job
    losses: int
    link: Link
    claim: Claim


class Dispatcher:
    """A `Runner`. A run that is lost is repeated, and leaves no record."""

    def __init__(self, depot: Depot, notice: Callable[[str], None]) -> None:
        self._depot, self._notice = depot, notice
        self._address = depot.client.scheduler.address
        self._roster = Roster(notice)
        self._events = queue.SimpleQueue[tuple[Handler, Any]]()
        self._pending: set[object] = set()  # the loop keeps only weak references to its tasks
        self._free = deque[Link]()  # once for each idle thread
        self._flights: set[_Flight] = set()
        self._repeats = deque[tuple[Job, int]]()
        self._given_up = 0
        self._example = ""
        self._started = self._told_of_waiting = False

    @property
    def size(self) -> int:
        return sum(link.threads for link in self._roster.ready.values())

    def start(self) -> None:
        """Wait for a first worker, and check all that are there."""
        roster = self._roster
        self._spawn(self._census(0), self._on_census)
        while roster.checking or not (roster.ready or roster.barred):
            self._handle_event()
        if roster.barred:
            raise InputError(f"these workers cannot run the suite:{roster.complaints()}")
        self._started = True
        self._notice(f"workers checked: {len(roster.ready)}; runs at once: {self.size}")

    def run(self, tasks: Iterable[Job]) -> Iterator[Record]:
        fresh = ((job, 0) for job in tasks)
        while True:
            while self._free and (turn := self._next(fresh)):
                self._launch(*turn, self._free.popleft())
            if not self._flights:
                if not (turn := self._next(fresh)):
                    break
                self._repeats.appendleft(turn)  # there is work, and no worker for it
            if record := self._handle_event():
                yield record
        if self._given_up:
            raise ChildProcessError(
                f"runs lost {_LOSSES} times each have no record ({self._given_up}, such as "
                f"{self._example}); they may outlast a worker's walltime or exhaust its memory"
            )

    def cancel(self, unwanted: Callable[[Job], bool]) -> None:
        self._repeats = deque(turn for turn in self._repeats if not unwanted(turn[0]))
        for flight in [flight for flight in self._flights if unwanted(flight.job)]:
            self._land(flight)

    def _next(self, fresh: Iterator[tuple[Job, int]]) -> tuple[Job, int] | None:
        return self._repeats.popleft() if self._repeats else next(fresh, None)

    def _launch(self, job: Job, losses: int, link: Link) -> None:
        flight = _Flight(job, losses, link, Claim(self._depot))
        self._flights.add(flight)
        self._spawn(link.carry_out(job, flight.claim), partial(self._on_outcome, flight))

    def _land(self, flight: _Flight) -> None:
        self._flights.remove(flight)
        flight.claim.drop()
        self._free.append(flight.link)

    def _on_outcome(self, flight: _Flight, outcome: Record | BaseException | None) -> Record | None:
        if flight not in self._flights:  # cancelled, or already being repeated
            return None
        if isinstance(outcome, BaseException):
            self._fail(flight.link, outcome)
            return None
        self._land(flight)
        if outcome is None:
            self._repeat(flight.job, flight.losses + 1)
        else:
            self._roster.praise(flight.link)
        return outcome

    def _repeat(self, job: Job, losses: int) -> None:
        if losses < _LOSSES:
            self._repeats.append((job, losses))
        else:
            self._given_up += 1
            self._example = f"{job.entrant.name} on {job.instance.name}, seed {job.seed}"

    async def _census(self, delay: float) -> dict[str, int]:
        await asyncio.sleep(delay)
        return await self._depot.client.nthreads()

    def _on_census(self, present: dict[str, int] | BaseException) -> None:
        if isinstance(present, BaseException):
            raise self._lost_scheduler()
        roster = self._roster
        for link in roster.absent_from(present):
            if lost := self._drop(link):
                self._notice(f"lost the worker {link.label}; runs to be repeated: {lost}")
        for address, threads in present.items():
            if address not in roster:
                roster.checking[address] = link = Link(self._depot, address, threads)
                self._spawn(link.open(), partial(self._on_checked, link))
        if self._started and present and len(roster.barred) == len(present):
            raise ChildProcessError(f"no worker is left to run the suite:{roster.complaints()}")
        if not present and not self._told_of_waiting:
            self._notice(f"waiting for a worker to join {self._address}")
        self._told_of_waiting = not present
        self._spawn(self._census(_CENSUS_SECONDS), self._on_census)

    def _on_checked(self, link: Link, error: BaseException | None) -> None:
        if self._roster.checking.get(link.address) is not link:
            return
        if error is None:
            self._roster.admit(link)
            self._free.extend([link] * link.threads)
        else:
            self._fail(link, error)

    def _fail(self, link: Link, error: BaseException) -> None:
        self._drop(link)
        if (reason := self._roster.blame(link, error)) and self._started:
            self._notice(f"warning: the worker {link.label} is left out: {reason}")

    def _drop(self, link: Link) -> int:
        """Stop using a worker, and return how many runs it had."""
        flights = [flight for flight in self._flights if flight.link is link]
        for flight in flights:
            self._land(flight)
            self._repeat(flight.job, flight.losses + 1)
        self._free = deque(other for other in self._free if other is not link)
        self._roster.remove(link)
        link.lease.drop()
        return len(flights)

    def _spawn(self, work: Coroutine[Any, Any, Any], handler: Handler) -> None:
        async def report() -> None:
            try:
                outcome = await work
            except (Exception, asyncio.CancelledError) as error:
                outcome = error
            self._events.put((handler, outcome))

        future = asyncio.run_coroutine_threadsafe(report(), self._depot.client.loop.asyncio_loop)
        self._pending.add(future)
        future.add_done_callback(self._pending.discard)

    def _handle_event(self) -> Record | None:
        while self._depot.client.status == "running":
            try:
                handler, outcome = self._events.get(timeout=_CENSUS_SECONDS)
            except queue.Empty:
                continue
            return handler(outcome)
        raise self._lost_scheduler()

    def _lost_scheduler(self) -> ConnectionError:
        return ConnectionError(f"lost the scheduler at {self._address}")
