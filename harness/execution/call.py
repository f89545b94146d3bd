"""Runs a Python function, such as a built-in or PySAT solver, in a forked child."""

import gc
import os
import resource
import signal
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from typing import Any

from harness.execution import processes
from harness.execution.child import Child, Failure, Outcome, Usage
from harness.execution.clock import Clock, Origin
from harness.limits import Limits
from problems import Unsupported

_OUTPUT_BYTES = 2000


@dataclass(frozen=True)
class Controls:
    """What the function in the child is given to stay within its limits and be heard."""

    should_stop: Callable[[], bool]
    report: Callable[[int, str], None]


class Call(Child):
    """Calls `work(prepare(), controls)`, with only `work` on the clock.

    If `interruptible`, TERM only turns `should_stop` true, so that `work` can still answer.
    """

    def __init__(
        self,
        prepare: Callable[[], Any],
        work: Callable[[Any, Controls], Any],
        limits: Limits,
        interruptible: bool,
        on_report: Callable[[int, str], None] = lambda steps, text: None,
    ) -> None:
        super().__init__(limits)
        self._on_report = on_report
        self._origin: Origin | None = None
        self._usage = Usage()
        self._outcome: Outcome | None = None
        self._output = b""
        self._messages, messages = os.pipe()
        printed, prints = os.pipe()

        def body() -> None:
            for descriptor in (1, 2):
                os.dup2(prints, descriptor)
            _serve(Connection(messages), prepare, work, limits, interruptible)

        self.fork(body)
        os.close(messages)
        os.close(prints)
        self._inbox = Connection(os.dup(self._messages))
        self.readers = {self._messages: self._receive, printed: lambda: self._keep_tail(printed)}

    def usage(self) -> Usage:
        if self._origin:
            self._note(self._origin.usage(*processes.measure([self.pid])))
        return self._usage

    def signal(self, number: signal.Signals) -> None:
        processes.send([self.pid], number)

    def reap(self, block: bool) -> None:
        exiting = self._messages not in self.readers
        pid, status, used = os.wait4(self.pid, 0 if block or exiting else os.WNOHANG)
        if pid:
            self.exit_code = os.waitstatus_to_exitcode(status)
            self._final = used.ru_utime + used.ru_stime, used.ru_maxrss * processes.MAXRSS_BYTES

    def close(self) -> None:
        super().close()
        self._inbox.close()
        if self._origin:
            self._note(self._origin.usage(*self._final))

    def outcome(self) -> Outcome:
        outcome = self._outcome or Outcome(usage=self._usage)
        if outcome.failure == "unsupported":
            return outcome
        if excess := self.exceeded(outcome.usage):
            return replace(outcome, failure=excess[0], message=excess[1])
        if not self._outcome and not self.stopped:
            outcome = replace(outcome, failure="error", message=self.ending())
        if outcome.failure == "error":
            return replace(outcome, output=self._output.decode(errors="replace") or None)
        return outcome

    def _note(self, usage: Usage) -> None:
        peak = max(usage.peak_memory_bytes, self._usage.peak_memory_bytes)
        self._usage = Usage(
            max(usage.cpu_seconds, self._usage.cpu_seconds), usage.wall_seconds, peak
        )

    def _receive(self) -> bool:
        try:
            message = self._inbox.recv()
        except (EOFError, OSError):
            return False
        if isinstance(message, Outcome):
            self._outcome, self._origin = message, None
        elif isinstance(message, tuple):
            self._on_report(*message)
        else:
            self._origin = message
        return True

    def _keep_tail(self, descriptor: int) -> bool:
        chunk = os.read(descriptor, 65536)
        self._output = (self._output + chunk)[-_OUTPUT_BYTES:]
        return bool(chunk)


def _serve(
    parent: Connection,
    prepare: Callable[[], Any],
    work: Callable[[Any, Controls], Any],
    limits: Limits,
    interruptible: bool,
) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signals: list[int] = []
    if interruptible:
        signal.signal(signal.SIGTERM, lambda number, frame: signals.append(number))
    clock: Clock | None = None
    failure: Failure | None = None
    result = message = None
    try:
        given = prepare()
        gc.freeze()  # or a collection would walk the harness's objects on the solver's clock
        clock = timer = Clock(parent.send)
        controls = Controls(
            should_stop=lambda: (
                bool(signals) or (limits.time is not None and timer.cpu_seconds() >= limits.time)
            ),
            report=lambda steps, text: parent.send((steps, text)),
        )
        result = work(given, controls)
    except Unsupported as reason:
        failure, message = "unsupported", str(reason)
    except MemoryError:
        failure, message = "memout", "the system refused it more memory"
    except Exception as error:
        failure, message = "error", f"{type(error).__name__}: {error}"
        os.write(2, traceback.format_exc().encode())
    usage, compile_seconds = (clock.usage(), clock.compile_seconds) if clock else (Usage(), 0.0)
    parent.send(Outcome(result, failure, message, usage, compile_seconds=compile_seconds))
