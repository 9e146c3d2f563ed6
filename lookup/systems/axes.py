"""The octave axes of `lookup.kernels.numerics.octaves`, seen from Python: where their bins begin and end."""

import math
from typing import NamedTuple


class Axis(NamedTuple):
    """Bins of (value - centre) / scale. On a `positive` axis, they halve toward 0 below half the centre."""

    centre: float
    scale: float
    floor: float
    positive: bool

    def edge(self, number: int) -> float:
        """The lower edge of a bin."""
        if number == 0:
            return self.centre
        offset = math.copysign(self.floor * 2.0 ** (abs(number) - 1), number)
        if self.positive and offset < -0.5:
            return self.centre * 0.25 / -offset
        return self.centre + self.scale * offset

    def bins(self, low: float, high: float) -> range:
        """The bins that a kernel may choose for values from low to high, whichever way it rounds."""
        first = 0
        below, above = low - 1e-14 * abs(low), high + 1e-14 * abs(high)
        while self.edge(first) > below:
            first -= 1
        while self.edge(first + 1) <= below:
            first += 1
        last = first
        while self.edge(last + 1) <= above:
            last += 1
        return range(first, last + 1)
