"""Run tiles on dask.distributed: local processes or a running scheduler. Batch jobs are in jobs.py."""

import asyncio
import collections
import concurrent.futures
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
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from multiprocessing import resource_tracker
from typing import Any

import dask
import distributed
from distributed import Client, Future, KilledWorker, LocalCluster

from tablegen.building.plan import Plan
from tablegen.building.runners import Receiver
from tablegen.building.tiles import Tile, compute_remotely
from tablegen.errors import BuildError

log = logging.getLogger("tablegen")

MAX_WORKERS = 1024
RESUMES = "the same command resumes from the finished tiles"
_CONNECT_SECONDS = 10
_POLL_SECONDS = 2.0
_CLIENT_CLOSED = getattr(distributed.client, "ClosedClientError", CancelledError)  # older Dask lacks it
_BACKLOG = 3  # tiles in flight for each worker thread: this bounds the memory of a slow writer's cluster
_FETCHED_TOGETHER = 4
_MAX_SCHEDULER_FILE = 1 << 24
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
    except (CancelledError, OSError, _CLIENT_CLOSED):
        raise BuildError(f"lost the Dask scheduler: {RESUMES}") from None


# Given the tiles finished so far and the workers' threads. Raises BuildError if no worker will come.
Watch = Callable[[int, int], None]


@dataclass
class Connection:
    """A client, and the state of its workers over a whole build."""

    client: Client
    watch: Watch | None = None
    tiles_done: int = 0


class _Workers:
    """Counts the workers' threads, and gives up when there have been none for `wait` seconds."""

    def __init__(self, connection: Connection, wait: float) -> None:
        self._connection, self._wait = connection, wait
        self._threads, self._counted, self._last_seen = -1, -math.inf, time.monotonic()

    def threads(self) -> int:
        client, now = self._connection.client, time.monotonic()
        if now > self._counted + _POLL_SECONDS:
            before, self._threads, self._counted = self._threads, sum(client.nthreads().values()), now
            if self._threads or before > 0:
                self._last_seen = now
            if self._connection.watch:
                self._connection.watch(self._connection.tiles_done, self._threads)
            if now > self._last_seen + self._wait:
                raise BuildError(
                    f"no worker has joined in {self._wait:g} s (--wait sets the limit): {RESUMES}"
                )
            if before and not self._threads:
                log.warning("waiting for workers to join %s", client.scheduler.address)
        return self._threads


class _SubmittedTiles:
    """The tiles that a cluster is working on.

    Dask's logs keep the last thousand tasks whole, so only the first tiles carry the plan. A worker that
    has not seen it sends its tile back, to be sent again with the plan.
    """

    def __init__(self, client: Client, plan: Plan, fingerprint: str) -> None:
        self._client, self._pickled, self._fingerprint = client, pickle.dumps(plan), fingerprint
        self._finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._fetching: concurrent.futures.Future[list[tuple[Future, bytes | None]]] | None = None
        self._run, self.sent = secrets.token_hex(4), 0
        self.tiles: dict[Future, Tile] = {}

    def send(self, tile: Tile, with_plan: bool) -> None:
        key, pickled = (f"{tile.kind}-{self._run}", self.sent), self._pickled if with_plan else None
        future = self._client.submit(compute_remotely, pickled, self._fingerprint, tile, key=key)
        self.tiles[future], self.sent = tile, self.sent + 1
        future.add_done_callback(self._finished.put)

    async def _fetch(self, futures: list[Future]) -> list[tuple[Future, bytes | None]]:
        return list(zip(futures, await self._client.gather(futures, asynchronous=True), strict=True))

    def _fetched(self) -> list[tuple[Future, bytes | None]]:
        """A result that died with its worker may never come, so the wait for it is in short spells."""
        if self._fetching is None:
            futures = []
            with contextlib.suppress(queue.Empty):
                futures.append(self._finished.get(timeout=_POLL_SECONDS))
                while len(futures) < _FETCHED_TOGETHER:
                    futures.append(self._finished.get_nowait())
            tornado: Any = self._client.loop
            self._fetching = asyncio.run_coroutine_threadsafe(self._fetch(futures), tornado.asyncio_loop)
        if not concurrent.futures.wait([self._fetching], _POLL_SECONDS).done:
            return []
        fetching, self._fetching = self._fetching, None
        return fetching.result()

    def arrivals(self) -> list[tuple[Tile, bytes]]:
        """A few finished tiles; none if none comes within the polling time."""
        arrived = []
        for future, payload in self._fetched():
            tile = self.tiles.pop(future)
            future.release()
            if payload is None:
                self.send(tile, with_plan=True)
            else:
                arrived.append((tile, payload))
        return arrived

    def close(self) -> None:
        if self._fetching:
            self._fetching.cancel()
        for future in self.tiles:
            future.release()


def run_on_cluster(
    connection: Connection,
    wait: float,
    plan: Plan,
    fingerprint: str,
    tiles: Sequence[Tile],
    receive: Receiver,
) -> None:
    """A `Runner`, given its connection and the seconds that it may go without a worker."""
    waiting, workers = collections.deque(tiles), _Workers(connection, wait)
    with contextlib.closing(_SubmittedTiles(connection.client, plan, fingerprint)) as submitted:
        while waiting or submitted.tiles:
            with _cluster_faults():
                threads = max(workers.threads(), 1)
                while waiting and len(submitted.tiles) < _BACKLOG * threads:
                    submitted.send(waiting.popleft(), with_plan=submitted.sent < threads)
                arrived = submitted.arrivals()
            for tile, payload in arrived:
                receive(tile, payload)
                connection.tiles_done += 1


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
