"""Run tiles as Dask tasks, and hand each result over as it finishes."""

import functools
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

import dask.threaded
from dask.system import CPU_COUNT

from tablegen.building.plan import Plan
from tablegen.building.tiles import Tile, compute

Item = TypeVar("Item")
Receiver = Callable[[Tile, bytes], None]


class Runner(Protocol):
    def __call__(self, plan: Plan, fingerprint: str, tiles: Sequence[Tile], receive: Receiver) -> None:
        """Compute the tiles in any order. Calls of `receive` do not overlap, and none follows the return."""


def in_threads(
    function: Callable[[Item], Any], items: Sequence[Item], receive: Callable[[Item, Any], None]
) -> None:
    """Run on Dask's threaded scheduler. Each thread holds one result at a time."""
    turn, over = threading.Lock(), threading.Event()

    def task(item: Item) -> None:
        result = function(item)
        with turn:
            if not over.is_set():
                receive(item, result)

    graph: dict[Any, Any] = {("tile", i): (functools.partial(task, item),) for i, item in enumerate(items)}
    pool = ThreadPoolExecutor(CPU_COUNT, "tablegen")
    try:
        dask.threaded.get(graph, list(graph), pool=pool)
    finally:
        over.set()
        pool.shutdown(wait=False, cancel_futures=True)  # Ctrl-C should not wait for a long tile
        with turn:
            pass


def run_in_threads(plan: Plan, fingerprint: str, tiles: Sequence[Tile], receive: Receiver) -> None:
    """The `Runner` that needs no set-up."""
    in_threads(functools.partial(compute, plan, fingerprint), tiles, receive)
