"""Worker processes on this machine."""

import contextlib
import json
import os
import secrets
import socket
import subprocess
import sys
from collections.abc import Iterable, Iterator
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, Protocol, Self, TypeVar

from harness.execution import processes
from harness.execution.workspace import Workspace
from harness.import_path import own_import_path

T = TypeVar("T", covariant=True)

_MARK = "HARNESS_WORKER"
_TRIES = 3
_BOOT = (
    "import json, pathlib, sys; sys.path[:] = json.loads(sys.argv[1]);"
    "from harness.execution.worker import serve; serve(int(sys.argv[2]), pathlib.Path(sys.argv[3]))"
)


class Task(Protocol[T]):
    """Picklable work for a worker."""

    def __call__(self, workspace: Workspace) -> T: ...

    def lost(self, why: str) -> T:
        """The result if the task takes its worker down with it every time."""


class Worker:
    """Carries out one task at a time. A process that dies is replaced, and its task repeated."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._start()

    def fileno(self) -> int:
        return self._connection.fileno()

    def submit(self, task: Task[Any], tries: int = _TRIES) -> None:
        self._task, self._tries = task, tries
        with contextlib.suppress(ConnectionError):  # `collect` will find out
            self._connection.send(task)

    def collect(self) -> list[Any]:
        """Wait for the task's result. An empty list means that it had to be started again."""
        try:
            result = self._connection.recv()
        except (EOFError, OSError):
            self.close()
            code = self._process.returncode
            self._start()
            if self._tries == 1:
                return [self._task.lost(f"its worker died {_TRIES} times (last exit code {code})")]
            self.submit(self._task, self._tries - 1)
            return []
        if isinstance(result, Exception):
            raise result
        return [result]

    def close(self) -> None:
        self._process.terminate()
        try:
            self._process.wait(5)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        if self._process.returncode:
            processes.kill_marked(_MARK, self._mark)
        self._connection.close()
        if self._process.stdin:
            self._process.stdin.close()

    def _start(self) -> None:
        self._mark = secrets.token_hex(16)
        ours, theirs = socket.socketpair()
        ours.setblocking(True)
        with theirs:
            theirs.setblocking(True)
            arguments = [json.dumps(own_import_path()), str(theirs.fileno()), str(self._folder)]
            self._process = subprocess.Popen(
                [sys.executable, "-I", "-c", _BOOT, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ, _MARK: self._mark},
                # Signals sent to the harness's group must leave it alive to end its run.
                start_new_session=True,
            )
        self._connection = Connection(ours.detach())


class Pool:
    """Up to `size` workers, started as they are needed."""

    def __init__(self, size: int, folder: Path) -> None:
        self.size, self._folder = size, folder
        self._workers: list[Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        while self._workers:
            self._workers.pop().close()

    def run(self, tasks: Iterable[Task[T]]) -> Iterator[T]:
        """Yield results as they come. A task is drawn only when a worker is free for it."""
        waiting, idle = iter(tasks), list(self._workers)
        busy: dict[int, Worker] = {}
        while True:
            while len(busy) < self.size and (task := next(waiting, None)) is not None:
                if not idle:
                    idle.append(Worker(self._folder))
                    self._workers += idle
                worker = idle.pop()
                worker.submit(task)
                busy[worker.fileno()] = worker
            if not busy:
                return
            for worker in [busy.pop(ready) for ready in wait(busy) if isinstance(ready, int)]:
                if results := worker.collect():
                    idle.append(worker)
                    yield from results
                else:
                    busy[worker.fileno()] = worker
