"""Time rival calls fairly on a machine whose speed drifts."""

import time
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

Calls = Sequence[Callable[[], object]]
Clock = Callable[[], float]


def timed_rounds(calls: Calls, repeats: int, clock: Clock = time.perf_counter) -> NDArray[np.float64]:
    """Seconds, with a row for each round. The calls take turns, so that a busy machine slows them alike."""
    seconds = np.empty((repeats, len(calls)))
    for repeat, which in np.ndindex(seconds.shape):
        start = clock()
        calls[which]()
        seconds[repeat, which] = clock() - start
    return seconds


def least_seconds(calls: Calls, repeats: int, clock: Clock = time.perf_counter) -> list[float]:
    """The best time of each call."""
    return [float(least) for least in timed_rounds(calls, repeats, clock).min(axis=0)]
