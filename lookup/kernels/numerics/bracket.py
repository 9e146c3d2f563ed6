"""Newton's method inside a bracket, one step at a time, for a residual that crosses zero upward."""

import math

from lookup.kernels.machine.compiler import inline, kernel

MAX_STEPS = 200
SEARCHING, FOUND, AT_BOUND = range(3)
_NOISE = 1e-10  # steps below this fraction of the value may fail to shrink through rounding alone

Search = tuple[float, float, float, bool, bool, float, int]
"""(value, low, high, whether low was tried, whether high was, the last step, one of the codes above)."""


@inline
def start(guess: float, low: float, high: float) -> Search:
    value = min(max(guess, low), high) if math.isfinite(guess) else 0.5 * (low + high)
    return value, low, high, False, False, math.inf, SEARCHING


@kernel
def proceed(search: Search, residual: float, slope: float, tolerance: float) -> Search:
    """The search after the residual at its value. The value changes only while it is SEARCHING.

    A bound is tried only when a step points past it. AT_BOUND says that the root lies beyond.
    """
    value, low, high, tried_low, tried_high, last, _ = search
    step = -residual / slope if 0.0 < slope < math.inf else math.nan
    if residual == 0.0 or abs(step) <= tolerance * value:
        return value, low, high, tried_low, tried_high, last, FOUND
    rising = residual < 0.0
    if value == (high if rising else low):
        return value, low, high, tried_low, tried_high, last, AT_BOUND
    if rising:
        low, tried_low = value, True
    else:
        high, tried_high = value, True
    closed = tried_low and tried_high
    if closed and high - low <= tolerance * value:
        return value, low, high, tried_low, tried_high, last, FOUND
    slow = abs(step) > 0.6 * last
    if slow and abs(step) <= _NOISE * value:  # stride out of the rounding, or across a step between cells
        step, slow = math.copysign(max(abs(step), 2.0 * last), step), False
    following, slow = value + step, slow and closed
    if slow or not low < following < high:
        if not closed:
            following = high if rising else low
        elif high > 4.0 * low > 0.0:
            following = math.sqrt(low * high)
        else:
            following = 0.5 * (low + high)
    return following, low, high, tried_low, tried_high, abs(following - value), SEARCHING
