"""Share a batch of states among threads."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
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


def run_batch(address: int, kind: int, rows: NDArray[np.int64], size: int, threads: int) -> Failures:
    """Call `solve_many` on every state. Threads take pieces as they come free: states differ in cost."""
    threads = min(threads, size // _LEAST_PER_PIECE)
    if threads <= 1:
        return Failures(*solve_many(address, kind, 0, size, rows))
    each = min(_PIECES_PER_THREAD, size // (threads * _LEAST_PER_PIECE))
    count = threads * each
    waiting: SimpleQueue[tuple[int, int] | None] = SimpleQueue()
    # Pieces in play together lie far apart, or two threads would both stall on each fresh page of output.
    for step, first in itertools.product(range(each), range(0, count, each)):
        waiting.put((size * (first + step) // count, size * (first + step + 1) // count))
    for _ in range(threads):
        waiting.put(None)

    def work() -> list[Failures]:
        return [Failures(*solve_many(address, kind, *piece, rows)) for piece in iter(waiting.get, None)]

    with ThreadPoolExecutor(threads - 1) as pool:
        others = [pool.submit(work) for _ in range(threads - 1)]
        reports = work() + [report for other in others for report in other.result()]
    earliest = min(reports, key=lambda report: report.first if report.number else size)
    return earliest._replace(number=sum(report.number for report in reports))
