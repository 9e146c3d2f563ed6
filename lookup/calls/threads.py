"""Share a batch of states among threads."""

import collections
import itertools
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lookup.kernels.entries import solve_many
from lookup.kernels.record import BLOCK

_LEAST_PER_PIECE = 64 * BLOCK
_PIECES_PER_THREAD = 32


class Failures(NamedTuple):
    number: int
    first: int
    reason: int


def _share(solve: Callable[[range], Failures], pieces: list[range], threads: int) -> list[Failures]:
    """No thread outlasts the call, even through Ctrl-C: they write to arrays that the caller would free."""
    waiting, reports = collections.deque(pieces), []
    at_work = [threading.Lock() for _ in range(threads - 1)]

    def work(lock: threading.Lock) -> None:
        with lock:
            while True:
                try:
                    piece = waiting.popleft()
                except IndexError:
                    return
                reports.append(solve(piece))

    pool = ThreadPoolExecutor(threads - 1)
    try:
        others = [pool.submit(work, lock) for lock in at_work]
        work(threading.Lock())
        for other in others:
            other.result()
    finally:
        while at_work:
            try:
                waiting.clear()
                with at_work[-1]:
                    at_work.pop()
            except BaseException:  # a further Ctrl-C; the first is already on its way to the caller
                continue
        pool.shutdown(wait=False)
    return reports


def run_batch(address: int, request: int, rows: NDArray[np.int64], size: int, threads: int) -> Failures:
    """Call `solve_many` on every state. Threads take pieces as they come free: states differ in cost."""

    def solve(piece: range) -> Failures:
        return Failures(*solve_many(address, request, piece.start, piece.stop, size, rows))

    threads = min(threads, size // _LEAST_PER_PIECE)
    if threads <= 1:
        return solve(range(size))
    each = min(_PIECES_PER_THREAD, size // (threads * _LEAST_PER_PIECE))
    count = threads * each
    # Pieces in play together lie far apart, or two threads would both stall on each fresh page of output.
    numbers = [first + step for step, first in itertools.product(range(each), range(0, count, each))]
    edges = [size * number // count // BLOCK * BLOCK for number in range(count)] + [size]
    reports = _share(solve, [range(edges[number], edges[number + 1]) for number in numbers], threads)
    earliest = min(reports, key=lambda report: report.first if report.number else size)
    return earliest._replace(number=sum(report.number for report in reports))
