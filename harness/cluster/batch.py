"""Starts a Dask scheduler here and its workers as batch jobs, and ends them afterwards."""

import asyncio
import itertools
import math
import shlex
import shutil
import signal
import time
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from distributed import Scheduler, Security, SpecCluster

from harness.cluster.description import Description
from harness.limits import Limits
from problems import InputError

if TYPE_CHECKING:
    from dask_jobqueue.core import Job

_LOOPBACK = "127.0.0.1"
_TEND_SECONDS = 1.0
_RETRY_SECONDS = 60.0
_LEAVE_SECONDS = 5.0


def _job_class(system: str) -> "type[Job]":
    """Importing dask-jobqueue makes Ctrl-C a silent exit with code 0, which this undoes."""
    handler = signal.getsignal(signal.SIGINT)
    module = import_module(f"dask_jobqueue.{system}")
    if signal.getsignal(signal.SIGINT) is not handler:
        signal.signal(signal.SIGINT, handler)
    return getattr(module, f"{system.upper()}Job")


class Batch:
    """Each job is one Dask worker. When a worker ends, as at its walltime, another is submitted."""

    def __init__(
        self, wanted: Description, security: Security, limits: Limits, notice: Callable[[str], None]
    ) -> None:
        self._wanted, self._security, self._notice = wanted, security, notice
        self._system = _job_class(wanted.system)
        self._protocol = "tls" if security.tls_ca_file and security.tls_scheduler_cert else "tcp"
        self._on_loopback = not (wanted.interface or wanted.host)
        self._jobs: dict[str, Job] = {}
        self._names = (f"harness-{number}" for number in itertools.count(1))
        self._submitting = asyncio.Lock()
        self._closing = False
        self._check(limits)

    def script(self) -> str:
        address = f"{self._protocol}://SCHEDULER:PORT"
        return self._job(address, "harness-1").job_script()

    @contextmanager
    def started(self) -> Iterator[str]:
        """The scheduler's address, once the jobs are in the queue."""
        wanted = self._wanted
        if not shutil.which(command := self._system.submit_command):
            raise InputError(f"{command} is not on PATH; run this where {wanted.system} jobs start")
        Path(wanted.logs).mkdir(parents=True, exist_ok=True)
        with self._scheduler() as cluster:
            scheduler, loop = cluster.scheduler, cluster.loop.asyncio_loop
            try:
                cluster.sync(self._fill_queue, scheduler.address)
                self._notice(f"{wanted.system}: jobs queued: {wanted.jobs}; logs: {wanted.logs}/")
                self._tending = asyncio.run_coroutine_threadsafe(self._tend(scheduler), loop)
                yield scheduler.address
            finally:
                cluster.sync(self._cancel_jobs, scheduler)

    def _check(self, limits: Limits) -> None:
        wanted = self._wanted
        if limits.time and limits.time >= wanted.walltime:
            raise InputError(
                f"a run may take {limits.time:g} s, but a job's walltime is {wanted.walltime:g} s"
            )
        if limits.memory and limits.memory * wanted.cores > wanted.memory:
            self._notice(
                f"warning: a job's runs may use {limits.memory * wanted.cores / 2**30:.3g} GiB "
                f"together, but it has {wanted.memory / 2**30:.3g} GiB"
            )
        if self._on_loopback:
            self._notice(
                "note: only jobs on this machine can reach the scheduler; "
                "for other nodes, give the cluster file an `interface` or a `host`"
            )
        elif self._protocol == "tcp":
            self._notice("warning: without TLS, whoever can reach the cluster can run code as you")

    def _scheduler(self) -> SpecCluster:
        options = {
            "host": _LOOPBACK if self._on_loopback else self._wanted.host,
            "interface": self._wanted.interface,
            "port": self._wanted.port,
            "protocol": self._protocol,
            "security": self._security,
            "dashboard": False,
            "dashboard_address": f"{_LOOPBACK}:0",  # Dask serves HTTP even without a dashboard
        }
        try:
            return SpecCluster(
                scheduler={"cls": Scheduler, "options": options}, security=self._security
            )
        except RuntimeError as error:
            raise InputError(f"cannot start the scheduler: {error.__cause__ or error}") from None

    def _job(self, address: str, name: str) -> "Job":
        wanted = self._wanted
        logs = Path(wanted.logs)
        absent = [folder for folder in (logs, *logs.parents) if not folder.exists()]
        job = self._system(
            address,
            name=name,
            job_name="harness",
            cores=wanted.cores,
            memory=wanted.memory,
            processes=1,  # so that an instance travels to a job once
            nanny=False,
            queue=wanted.queue,
            job_extra_directives=list(wanted.directives),
            job_script_prologue=list(wanted.prologue),
            python=f"{shlex.quote(wanted.python)} -P",  # keeps the current folder off its path
            log_directory=wanted.logs,
            interface="",  # a worker listens where it reaches the scheduler from
            protocol=self._protocol,
            worker_extra_args=[shlex.quote(argument) for argument in self._worker_arguments()],
            **self._own_options(),
        )
        for folder in absent:  # dask-jobqueue makes them, even for a dry run
            folder.rmdir()
        return job

    def _own_options(self) -> dict[str, Any]:
        wanted = self._wanted
        hours, minutes = divmod(math.ceil(wanted.walltime / 60), 60)
        return {
            "walltime": f"{hours:02}:{minutes:02}" + ("" if wanted.system == "lsf" else ":00"),
            "account" if wanted.system in ("slurm", "pbs") else "project": wanted.account,
        }

    def _worker_arguments(self) -> Iterator[str]:
        yield from ("--no-dashboard", "--dashboard-address", f"{_LOOPBACK}:0")
        if self._on_loopback:
            yield from ("--host", _LOOPBACK)
        if self._protocol == "tls":
            files = self._security.get_tls_config_for_role("worker")
            for kind in ("ca_file", "cert", "key"):
                if files[kind]:
                    yield from (f"--tls-{kind.replace('_', '-')}", files[kind])

    async def _fill_queue(self, address: str) -> None:
        while len(self._jobs) < self._wanted.jobs:
            async with self._submitting:
                if self._closing:
                    return
                job = self._job(address, next(self._names))
                try:
                    await job.start()
                except (RuntimeError, ValueError) as error:
                    said = str(error).rpartition("stderr:\n")[2].strip() or str(error)
                    said = " ".join(said.split())
                    raise InputError(f"{job.submit_command} refused the job: {said}") from None
                self._jobs[job.name] = job

    async def _tend(self, scheduler: Scheduler) -> None:
        joined: set[str] = set()
        while not self._closing:
            await asyncio.sleep(_TEND_SECONDS)
            present = self._jobs.keys() & scheduler.aliases.keys()
            await self._cancel(joined - present)
            joined = present
            try:
                await self._fill_queue(scheduler.address)
            except (InputError, OSError) as error:
                self._notice(f"warning: {error}; trying again in {_RETRY_SECONDS:g} s")
                await asyncio.sleep(_RETRY_SECONDS)

    async def _cancel(self, names: Container[str]) -> None:
        """The lock lets a job on its way into the queue arrive, and none be cancelled twice."""
        async with self._submitting:
            for name in [name for name in self._jobs if name in names]:
                await self._jobs.pop(name).close()

    async def _cancel_jobs(self, scheduler: Scheduler) -> None:
        self._closing = True
        await self._cancel(self._jobs)
        # A worker can hang if its scheduler closes while it is acting on the batch system's signal.
        deadline = time.monotonic() + _LEAVE_SECONDS
        while scheduler.workers and time.monotonic() < deadline:
            await asyncio.sleep(0.05)
