"""Run tiles on dask.distributed: local processes, a running scheduler, or batch jobs."""

import collections
import contextlib
import json
import logging
import math
import os
import pickle
import queue
import secrets
import signal
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from multiprocessing import resource_tracker
from typing import Any

import dask
import distributed
from distributed import Client, Future, KilledWorker, LocalCluster

from tablegen.building.plan import Plan
from tablegen.building.runners import Receiver
from tablegen.building.tiles import Tile, compute_remotely
from tablegen.errors import BuildError
from tablegen.recipe import Cluster

log = logging.getLogger("tablegen")

MAX_WORKERS = 1024
_CONNECT_SECONDS = 10
_POLL_SECONDS = 2.0
_BACKLOG = 3  # tiles in flight for each worker thread: this bounds the memory of a slow writer's cluster
_FETCHED_TOGETHER = 4
_MAX_SCHEDULER_FILE = 1 << 24
_JOB_NAME = "tablegen"
# With no dashboard nobody reads Dask's measurements of itself, and they cost a twentieth of a core.
_UNWATCHED = {
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "30s",
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.active-memory-manager.start": False,
}


@contextlib.contextmanager
def _cluster_faults() -> Iterator[None]:
    try:
        yield
    except KilledWorker:
        raise BuildError("workers keep dying on one tile: see their logs, or give them more memory") from None
    except (CancelledError, OSError, distributed.client.ClosedClientError):
        raise BuildError(
            "lost the Dask scheduler: the same command resumes from the finished tiles"
        ) from None


class _SubmittedTiles:
    """The tiles that a cluster is working on.

    Dask's logs keep the last thousand tasks whole, so only the first tiles carry the plan. A worker that
    has not seen it sends its tile back, to be sent again with the plan.
    """

    def __init__(self, client: Client, plan: Plan, fingerprint: str) -> None:
        self._client, self._pickled, self._fingerprint = client, pickle.dumps(plan), fingerprint
        self._finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._run, self._sent = secrets.token_hex(4), 0
        self._threads, self._counted = -1, -math.inf
        self.tiles: dict[Future, Tile] = {}

    def has_room(self) -> bool:
        if time.monotonic() > self._counted + _POLL_SECONDS:
            before, self._threads = self._threads, sum(self._client.nthreads().values())
            self._counted = time.monotonic()
            if before and not self._threads:
                log.warning("waiting for workers to join %s", self._client.scheduler.address)
        return len(self.tiles) < _BACKLOG * max(self._threads, 1)

    def send(self, tile: Tile, with_plan: bool = False) -> None:
        pickled = self._pickled if with_plan or self._sent < max(self._threads, 1) else None
        key = (f"{tile.kind}-{self._run}", self._sent)
        future = self._client.submit(compute_remotely, pickled, self._fingerprint, tile, key=key)
        self.tiles[future], self._sent = tile, self._sent + 1
        future.add_done_callback(self._finished.put)

    def arrivals(self) -> list[tuple[Tile, bytes]]:
        """A few finished tiles; none if none comes within the polling time."""
        futures, arrived = [], []
        with contextlib.suppress(queue.Empty):
            futures.append(self._finished.get(timeout=_POLL_SECONDS))
            while len(futures) < _FETCHED_TOGETHER:
                futures.append(self._finished.get_nowait())
        for future, payload in zip(futures, self._client.gather(futures), strict=True):
            tile = self.tiles.pop(future)
            future.release()
            if payload is None:
                self.send(tile, with_plan=True)
            else:
                arrived.append((tile, payload))
        return arrived

    def close(self) -> None:
        for future in self.tiles:
            future.release()


def run_on_cluster(
    client: Client, plan: Plan, fingerprint: str, tiles: Sequence[Tile], receive: Receiver
) -> None:
    """A `Runner`, given its client."""
    waiting = collections.deque(tiles)
    with contextlib.closing(_SubmittedTiles(client, plan, fingerprint)) as submitted:
        while waiting or submitted.tiles:
            with _cluster_faults():
                while submitted.has_room() and waiting:
                    submitted.send(waiting.popleft())
                arrived = submitted.arrivals()
            for tile, payload in arrived:
                receive(tile, payload)


@contextlib.contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Processes started in this block never get the terminal's Ctrl-C, so they leave it to the build to stop
    them, and print no tracebacks. This process gets it when the block ends."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it would clear the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _local_cluster(count: int, scratch: str) -> LocalCluster:
    try:
        return LocalCluster(
            n_workers=count,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=None,
            local_directory=scratch,
            silence_logs=logging.CRITICAL,
        )
    except (OSError, RuntimeError) as error:
        raise BuildError(
            f'cannot start local workers ({error}); a script must build under `if __name__ == "__main__":`'
        ) from error


@contextlib.contextmanager
def local_workers(count: int) -> Iterator[Client]:
    """Single-threaded worker processes that listen on loopback alone."""
    if not 1 <= count <= MAX_WORKERS:
        raise BuildError(f"the number of workers must be from 1 to {MAX_WORKERS}, not {count}")
    with contextlib.ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory("-tablegen", ignore_cleanup_errors=True))
        with _ctrl_c_held(), dask.config.set(_UNWATCHED):
            cluster = stack.enter_context(_local_cluster(count, scratch))
        yield stack.enter_context(Client(cluster, set_as_default=False, direct_to_workers=True))


def _address(where: str) -> str:
    """Dask would wait for ever on a scheduler file that is missing or malformed."""
    if not os.path.isfile(where):
        if ":" not in where:
            raise BuildError(f"{where} is neither a scheduler file nor an address such as tcp://host:8786")
        return where
    try:
        with open(where, "rb") as file:
            return str(json.loads(file.read(_MAX_SCHEDULER_FILE))["address"])
    except (OSError, ValueError, LookupError, TypeError):
        raise BuildError(f"{where} is not a Dask scheduler file: no address can be read from it") from None


def running_scheduler(where: str | os.PathLike[str]) -> Client:
    """A client of the scheduler at an address, or of the one that wrote a scheduler file."""
    address = _address(os.fspath(where))
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BuildError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _batch_system(settings: Cluster) -> tuple[Any, dict[str, Any]]:
    """dask-jobqueue's class for a [cluster] section, and the options of its jobs."""
    try:
        import dask_jobqueue
    except ImportError:
        raise BuildError(
            "a [cluster] section needs dask-jobqueue: pip install 'crossover-tables[cluster]'"
        ) from None
    options = settings.model_dump(include={"cores", "memory", "walltime", "queue", "account", "interface"})
    options |= {
        "processes": settings.cores,
        "job_name": _JOB_NAME,
        "job_extra_directives": settings.directives,
        "job_script_prologue": settings.prologue,
    }
    return {"slurm": dask_jobqueue.SLURMCluster, "pbs": dask_jobqueue.PBSCluster}[settings.kind], options


def job_script(settings: Cluster) -> str:
    """The script that each job would run. Nothing is started or submitted."""
    system, options = _batch_system(settings)
    return system.job_cls("SCHEDULER_ADDRESS", name="WORKER_NAME", **options).job_script()


@contextlib.contextmanager
def batch_jobs(settings: Cluster) -> Iterator[Client]:
    """Workers in SLURM or PBS jobs, which are cancelled on leaving."""
    system, options = _batch_system(settings)
    with contextlib.ExitStack() as stack:
        try:
            scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
            cluster = stack.enter_context(system(scheduler_options=scheduler, **options))
            for number in range(settings.jobs):  # cluster.scale() would leave a refused job unreported
                job = system.job_cls(cluster.scheduler_address, name=f"{_JOB_NAME}-{number}", **options)
                cluster.sync(job.start)
                stack.callback(cluster.sync, job.close)
        except (OSError, RuntimeError, ValueError) as error:
            cause = " ".join(str(error).split())
            raise BuildError(f"cannot submit {settings.kind.upper()} jobs: {cause}") from None
        yield stack.enter_context(Client(cluster.scheduler_address, set_as_default=False))
