"""Time rival calls fairly on a machine whose speed drifts."""

import time
from collections.abc import Callable, Sequence

import numpy as np


def least_seconds(
    calls: Sequence[Callable[[], object]], repeats: int, clock: Callable[[], float] = time.perf_counter
) -> list[float]:
    """The best time of each call. They take turns, so that a busy machine slows them alike."""
    seconds = np.empty((repeats, len(calls)))
    for repeat, which in np.ndindex(seconds.shape):
        start = clock()
        calls[which]()
        seconds[repeat, which] = clock() - start
    return [float(least) for least in seconds.min(axis=0)]
