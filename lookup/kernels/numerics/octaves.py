"""Axes whose bins double in width away from a centre, read straight off a float's bits.

A key is a fixed-point position along the axis: the bin in its high bits, the fraction of that bin in its
low FRACTION_BITS. Bin 0 is [0, floor), bin k is [floor 2**(k-1), floor 2**k), and bin -1-k mirrors bin k.
"""

from lookup.kernels.machine.compiler import inline
from lookup.kernels.machine.memory import bits

FRACTION_BITS = 32
FRACTION_MASK = (1 << FRACTION_BITS) - 1
_DROPPED_BITS = 52 - FRACTION_BITS


@inline
def octave_key(offset: float, floor: float) -> int:
    """Key of an offset from the centre. `floor` is a power of two."""
    size = abs(offset)
    key = (bits(size + (size if size > floor else floor)) - bits(floor)) >> _DROPPED_BITS
    return key ^ (bits(offset) >> 63)


@inline
def positive_key(value: float, centre: float, inverse_centre: float, floor: float) -> int:
    """Key of value / centre - 1, except that below half the centre the bins halve toward zero."""
    ratio = value * inverse_centre
    near = octave_key((value - centre) * inverse_centre, floor)
    dilute = (bits(ratio) - bits(0.5) - (bits(1.0) - bits(floor))) >> _DROPPED_BITS
    return dilute if ratio < 0.5 else near


@inline
def fraction_key(fraction: float) -> int:
    """Key of a number from 0 to 1, both included, as a place in bin 0."""
    return min(int(fraction * (FRACTION_MASK + 1.0)), FRACTION_MASK)


@inline
def subdivision(key: int, depth: int) -> int:
    """Which of the 2**depth equal parts of its bin a key lies in."""
    return (key & FRACTION_MASK) >> (FRACTION_BITS - depth)
