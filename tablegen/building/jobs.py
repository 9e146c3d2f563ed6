"""The SLURM or PBS jobs of a [cluster] section: submit, watch, renew and cancel them."""

import contextlib
import functools
import importlib
import logging
import re
import shlex
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dask
from distributed import Client

from tablegen.building import queues
from tablegen.building.cluster import RESUMES, Connection
from tablegen.building.queues import Report, Stage
from tablegen.building.signals import stopping_tidily
from tablegen.errors import BuildError
from tablegen.recipe import Cluster

log = logging.getLogger("tablegen")

_JOB_NAME = "tablegen"
_LOOPBACK = "127.0.0.1:0"
_SHORTEST_PAUSE, _LONGEST_PAUSE = 2.0, 30.0  # seconds between questions to the batch system
_SILENCE_SECONDS = 120.0
_FRUITLESS_TERMS = 2


def _import_jobqueue() -> Any:
    """Its import sets a SIGINT handler that exits with 0, and that only the main thread may set."""
    importer, set_handler = threading.current_thread(), signal.signal
    signal.signal = lambda *given: None if threading.current_thread() is importer else set_handler(*given)  # type: ignore[assignment]
    try:
        return importlib.import_module("dask_jobqueue")
    except ImportError:
        raise BuildError(
            "a [cluster] section needs dask-jobqueue: pip install 'crossover-tables[cluster]'"
        ) from None
    finally:
        signal.signal = set_handler


def _batch_system(settings: Cluster) -> tuple[Any, dict[str, Any]]:
    """dask-jobqueue's class for a [cluster] section, and the options of its jobs."""
    jobqueue = _import_jobqueue()
    own_arguments = dask.config.get(f"jobqueue.{settings.kind}.worker-extra-args", None) or []
    options = settings.model_dump(include={"cores", "memory", "walltime", "queue", "account", "interface"})
    options |= {
        "processes": settings.cores,
        "job_name": _JOB_NAME,
        "job_extra_directives": settings.directives,
        "job_script_prologue": settings.prologue,
        # Even with no dashboard a worker opens an HTTP port, by default on every interface.
        "worker_extra_args": ["--no-dashboard", "--dashboard-address", _LOOPBACK, *own_arguments],
    }
    return {"slurm": jobqueue.SLURMCluster, "pbs": jobqueue.PBSCluster}[settings.kind], options


def job_script(settings: Cluster) -> str:
    """The script that each job would run. Nothing is started or submitted."""
    system, options = _batch_system(settings)
    return system.job_cls("SCHEDULER_ADDRESS", name="WORKER_NAME", **options).job_script()


def _seconds(walltime: str) -> int:
    parts = reversed(re.split("[-:]", walltime))
    return sum(int(part) * size for part, size in zip(parts, (1, 60, 3600, 86400), strict=False))


def _last_words(number: str) -> str:
    """The end of a job's log, if that is in its usual place."""
    for path in (Path(f"slurm-{number}.out"), Path(f"{_JOB_NAME}.e{number}")):
        with contextlib.suppress(OSError, IndexError), path.open("rb") as file:
            file.seek(max(path.stat().st_size - 1000, 0))
            return f"; {path} ends with {file.read().decode(errors='replace').strip().splitlines()[-1]!r}"
    return ""


@dataclass
class _Job:
    """`fruitless` counts the jobs before it that ran out of time while no tile was finished."""

    tiles_before: int
    fruitless: int
    last_seen_waiting: float
    report: Report


class _Jobs:
    """The batch system is spoken to from one thread. So an interrupt cannot part a job from its number, and
    the cancelling comes after every submission."""

    def __init__(self, settings: Cluster, make_job: Any) -> None:
        self._settings, self._make_job, self._kind = settings, make_job, settings.kind.upper()
        self._thread = ThreadPoolExecutor(1, "tablegen-jobs")
        self._jobs: dict[str, _Job] = {}
        self._submitted, self._pause = 0, _SHORTEST_PAUSE
        self._asked = self._answered = time.monotonic()

    def _submit(self, tiles_done: int, fruitless: int) -> None:
        job = self._make_job(name=f"{_JOB_NAME}-{self._submitted}")
        self._submitted += 1
        with job.job_file() as script:
            answer = queues.run_command(*shlex.split(job.submit_command), script)
        if (number := re.search(job.job_id_regexp, answer)) is None:
            raise OSError(f"{job.submit_command} gave no job number: {answer!r}")
        waiting = Report(Stage.WAITING, "submitted")
        self._jobs[number["job_id"]] = _Job(tiles_done, fruitless, time.monotonic(), waiting)

    def submit(self, tiles_done: int = 0, fruitless: int = 0) -> None:
        try:
            self._thread.submit(self._submit, tiles_done, fruitless).result()
        except OSError as error:
            raise BuildError(f"cannot submit {self._kind} jobs: {error}") from None

    def _cancel(self) -> None:
        if numbers := self._in(Stage.WAITING, Stage.BLOCKED, Stage.RUNNING):
            try:
                command = shlex.split(self._make_job(name=_JOB_NAME).cancel_command)
                queues.run_command(
                    *command, *numbers, tolerated="Invalid job id|Unknown Job|finished|already"
                )
            except OSError as error:
                log.warning("cannot cancel the jobs %s: %s", " ".join(numbers), error)

    def close(self) -> None:
        try:
            self._thread.submit(self._cancel)
        finally:
            self._thread.shutdown()

    def _in(self, *stages: Stage) -> list[str]:
        return [number for number, job in self._jobs.items() if job.report.stage in stages]

    def _record(self, number: str, report: Report, tiles_done: int) -> None:
        job, now = self._jobs[number], time.monotonic()
        if report.stage in (Stage.WAITING, Stage.BLOCKED):
            job.last_seen_waiting = now
        # PBS does not say why a job ended, and SLURM forgets after some minutes.
        had_its_time = now - job.last_seen_waiting >= _seconds(self._settings.walltime) > 0
        if (
            report.stage is Stage.ENDED
            and had_its_time
            and (self._kind == "PBS" or report == queues.FORGOTTEN)
        ):
            report = Report(Stage.OUT_OF_TIME, report.detail)
        if report != job.report:
            job.report, self._pause = report, _SHORTEST_PAUSE
            if report.stage is Stage.OUT_OF_TIME:
                self._renew(number, tiles_done)
            elif report.stage is not Stage.RUNNING:
                log.warning("%s job %s: %s", self._kind, number, report.detail)

    def _renew(self, number: str, tiles_done: int) -> None:
        job = self._jobs[number]
        fruitless = job.fruitless + 1 if tiles_done == job.tiles_before else 0
        if fruitless < _FRUITLESS_TERMS:
            log.warning("%s job %s reached its walltime: submitting another", self._kind, number)
            self.submit(tiles_done, fruitless)
        else:
            job.report = Report(
                Stage.ENDED, "reached its walltime again with no tile finished; raise walltime"
            )

    def watch(self, tiles_done: int, threads: int) -> None:
        """A `Watch`."""
        if time.monotonic() < self._asked + (
            self._pause if threads else min(self._pause, _LONGEST_PAUSE / 3)
        ):
            return
        self._asked, self._pause = time.monotonic(), min(1.5 * self._pause, _LONGEST_PAUSE)
        try:
            reports = queues.ask(self._settings.kind, self._in(Stage.WAITING, Stage.BLOCKED, Stage.RUNNING))
        except OSError as error:
            if threads:
                self._answered = self._asked
            elif self._asked > self._answered + _SILENCE_SECONDS:
                raise BuildError(
                    f"there is no worker, and {self._kind} cannot be asked why ({error}): {RESUMES}"
                ) from None
            return
        self._answered = self._asked
        for number, report in reports.items():
            self._record(number, report, tiles_done)
        if not self._in(Stage.WAITING, Stage.RUNNING):
            raise BuildError(f"{self._why_none_works()}. Once that is put right, {RESUMES}")

    def _why_none_works(self) -> str:
        blocked = self._in(Stage.BLOCKED)
        number = (blocked or self._in(Stage.ENDED))[-1]
        summary = f"no {self._kind} job can start" if blocked else f"every {self._kind} job has ended"
        return f"{summary} (job {number}: {self._jobs[number].report.detail}{_last_words(number)})"


@contextlib.contextmanager
def batch_jobs(settings: Cluster) -> Iterator[Connection]:
    """Workers in SLURM or PBS jobs, which are cancelled on leaving."""
    system, options = _batch_system(settings)
    with stopping_tidily(), contextlib.ExitStack() as stack:
        try:
            scheduler = {"dashboard": False, "dashboard_address": _LOOPBACK}
            cluster = stack.enter_context(
                system(scheduler_options=scheduler, silence_logs="critical", **options)
            )
        except (OSError, RuntimeError, ValueError) as error:
            cause = " ".join(str(error.__cause__ or error).split())
            raise BuildError(f"cannot submit {settings.kind.upper()} jobs: {cause}") from None
        client = stack.enter_context(Client(cluster.scheduler_address, set_as_default=False))
        make_job = functools.partial(system.job_cls, cluster.scheduler_address, **options)
        jobs = stack.enter_context(contextlib.closing(_Jobs(settings, make_job)))
        for _ in range(settings.jobs):  # cluster.scale() would leave a refused job unreported
            jobs.submit()
        yield Connection(client, jobs.watch)
