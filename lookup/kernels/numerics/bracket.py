"""Newton's method inside a bracket, one step at a time, for a residual that crosses zero upward."""

import math
from typing import NamedTuple

from lookup.kernels.machine.compiler import inline, kernel

MAX_STEPS = 200
SEARCHING, FOUND, AT_BOUND = range(3)
_NOISE = 1e-10  # steps below this fraction of the value may fail to shrink through rounding alone
_NEWTON_STEPS = 40  # across a jump in a surface the slope misleads and Newton creeps: later steps bisect


class Search(NamedTuple):
    """A search under way. Its `outcome` is SEARCHING, FOUND or AT_BOUND."""

    value: float
    low: float
    high: float
    tried_low: bool
    tried_high: bool
    last_step: float
    steps: int
    outcome: int


@inline
def start(guess: float, low: float, high: float) -> Search:
    value = min(max(guess, low), high) if math.isfinite(guess) else 0.5 * (low + high)
    return Search(value, low, high, False, False, math.inf, 0, SEARCHING)


@kernel
def proceed(search: Search, residual: float, slope: float, tolerance: float) -> Search:
    """The search after the residual at its value. The value changes only while it is SEARCHING.

    A bound is tried only when a step points past it. AT_BOUND says that the root lies beyond.
    """
    value, low, high, tried_low, tried_high, last, steps, _ = search
    step = -residual / slope if 0.0 < slope < math.inf else math.nan
    if residual == 0.0 or abs(step) <= tolerance * value:
        return Search(value, low, high, tried_low, tried_high, last, steps, FOUND)
    rising = residual < 0.0
    if value == (high if rising else low):
        return Search(value, low, high, tried_low, tried_high, last, steps, AT_BOUND)
    if rising:
        low, tried_low = value, True
    else:
        high, tried_high = value, True
    closed = tried_low and tried_high
    if closed and high - low <= tolerance * value:
        return Search(value, low, high, tried_low, tried_high, last, steps, FOUND)
    slow = abs(step) > 0.6 * last
    if slow and abs(step) <= _NOISE * value:  # stride out of the rounding, or across a step between cells
        step, slow = math.copysign(max(abs(step), 2.0 * last), step), False
    following, slow = value + step, slow and closed
    if slow or steps >= _NEWTON_STEPS or not low < following < high:
        if not closed:
            following = high if rising else low
        elif high > 4.0 * low > 0.0:
            following = math.sqrt(low * high)
        else:
            following = 0.5 * (low + high)
    return Search(following, low, high, tried_low, tried_high, abs(following - value), steps + 1, SEARCHING)
