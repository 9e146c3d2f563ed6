"""The pairs that several states may share: (T, h), (T, s), and rho, h or s with a quality.

Each leaves one unknown: rho along an isotherm, or T along a line of constant quality. The path is sampled
at nodes close enough that a cubic between two of them shows where the input turns round.
"""

import math
from typing import NamedTuple

from lookup.kernels import layout
from lookup.kernels.codes import EXACT, LIQUID, VAPOR
from lookup.kernels.flashes.metastable import spinodal
from lookup.kernels.flashes.searches import evaluate, read
from lookup.kernels.machine.compiler import call, inline, kernel
from lookup.kernels.machine.memory import Pointer, scratch
from lookup.kernels.numerics import bracket
from lookup.kernels.pairs import imposed_of, inputs_of, is_saturated, pair_of
from lookup.kernels.physics.dome import dome_edges, in_dome, line_of_quality
from lookup.kernels.physics.equilibrium import METASTABLE, STABLE
from lookup.kernels.physics.limits import critical_scales, densest, range_at
from lookup.kernels.physics.thermo import basic_of, variable
from lookup.kernels.record import SOLVED

MAX_ROOTS = 8
FAILED = -2

_MAX_NODES = 112
_EVEN_NODES, _CLOSEST = 32, 2e-14  # in T; then each node halves the distance to Tc, down to this part of it
_FINE, _FINE_SHARE = (1e-4, 4e-3), 0.88  # shorter steps where a wide model's join ripples the dome
_VAPOR_NODES, _LIQUID_NODES, _FLUID_NODES = 3, 6, 12
_DILUTE = 1e-4  # of rho_c
_SAME_ROOT = 1e-9
_SHARPEST_TURN = 1e-13  # near Tc, a line of quality may cross and come back within _SAME_ROOT
_TOLERANCE = 6e-16
_JUST_INSIDE = 1.0 - 1e-15


class _Path(NamedTuple):
    """Find where the variable `name` meets `target`, with the temperature or the quality `fixed`."""

    on_dome: bool
    name: int
    target: float
    fixed: float
    x: float
    imposed: int


class _Sample(NamedTuple):
    """`slack` is the miss that still counts as a root where the path ends or turns."""

    position: float
    miss: float
    slope: float
    slack: float


@kernel
def on_isotherm(image: Pointer, imposed: int, T: float, rho: float, x: float, record: Pointer) -> bool:
    """Write the equilibrium state, or with a phase imposed, the one-phase state."""
    if imposed and in_dome(image, T, rho):
        return call(image[layout.EXACT_SURFACE], image, METASTABLE, T, rho, x, record) == EXACT
    return evaluate(image, STABLE, T, rho, x, record)


@kernel
def _sample(image: Pointer, path: _Path, position: float) -> _Sample:
    if path.on_dome and image[layout.TC] > position:
        rho, rho_slope, jet = line_of_quality(image, position, path.fixed)
        found = variable(path.name, basic_of(position, rho, jet, path.fixed))
        slope = found.T + found.rho * rho_slope
        scale = min(position, 1e3 * (image[layout.TC] - position))  # the slope is unbounded at Tc
        slack = image[layout.EDGE_SLACK] * (scale * abs(slope) + 0.01 * abs(found.value))
        return _Sample(position, found.value - path.target, slope, slack)
    T, rho = (position, image[layout.RHO_C]) if path.on_dome else (path.fixed, position)
    record = scratch(SOLVED)
    if not on_isotherm(image, path.imposed, T, rho, path.x, record):
        return _Sample(position, math.nan, math.nan, math.nan)
    found = variable(path.name, read(record))
    if path.on_dome:  # the critical point, where the line ends with no slope
        return _Sample(position, found.value - path.target, math.nan, 1e-13 * abs(found.value))
    slack = image[layout.EDGE_SLACK] * (T * abs(found.T) + 10.0 * rho * abs(found.rho))
    return _Sample(position, found.value - path.target, found.rho, slack)


@inline
def _crosses(before: _Sample, after: _Sample) -> bool:
    return (before.miss < 0.0) != (after.miss < 0.0)


@kernel
def _turning_point(image: Pointer, path: _Path, before: _Sample, after: _Sample) -> _Sample:
    """Between two samples that both slope toward zero: one on its other side, or else the nearest to it."""
    while after.position - before.position > _SHARPEST_TURN * after.position:
        reach = 2.0 * (after.position - before.position)
        if abs(before.miss) > reach * abs(before.slope) and abs(after.miss) > reach * abs(after.slope):
            break
        middle = _sample(image, path, 0.5 * (before.position + after.position))
        if _crosses(before, middle):
            return middle
        before, after = (middle, after) if middle.slope * before.slope > 0.0 else (before, middle)
    return before if abs(before.miss) < abs(after.miss) else after


@kernel
def _root(image: Pointer, path: _Path, before: _Sample, after: _Sample) -> float:
    sign, share = 1.0 if before.miss < 0.0 else -1.0, before.miss / (before.miss - after.miss)
    guess = before.position + share * (after.position - before.position)
    search = bracket.start(guess, before.position, after.position)
    for _ in range(bracket.MAX_STEPS):
        here = _sample(image, path, search.value)
        search = bracket.proceed(search, sign * here.miss, sign * here.slope, _TOLERANCE)
        if search.outcome != bracket.SEARCHING:
            break
    return search.value


@kernel
def _listed(found: Pointer, count: int, position: float) -> int:
    """Add a root, unless it is the last one over again. Returns how many there now are."""
    if count == MAX_ROOTS or (count and position - found[count - 1] <= _SAME_ROOT * position):
        return count
    found[count] = position
    return count + 1


@kernel
def _between(image: Pointer, path: _Path, before: _Sample, after: _Sample, found: Pointer, count: int) -> int:
    """Add the roots between two samples, where the input turns round once at most. Returns the new count."""
    if before.miss * before.slope <= 0.0 <= after.miss * after.slope and before.slope * after.slope < 0.0:
        turn = _turning_point(image, path, before, after)
        if _crosses(before, turn):
            count = _listed(found, count, _root(image, path, before, turn))
        elif abs(turn.miss) <= turn.slack and not _crosses(turn, after):
            count = _listed(found, count, turn.position)
        before = turn
    return _listed(found, count, _root(image, path, before, after)) if _crosses(before, after) else count


@inline
def _flattest(before: _Sample, after: _Sample) -> float:
    """Where the cubic through two samples that slope alike is flattest, if it is nearly flat; else NaN."""
    width = after.position - before.position
    chord = (after.miss - before.miss) / width
    linear = 3.0 * chord - 2.0 * before.slope - after.slope
    share = -linear / (3.0 * (before.slope + after.slope - 2.0 * chord))
    flat = (before.slope + linear * share) / before.slope < 0.5 and before.slope * after.slope > 0.0
    near = abs(before.miss) < width * (abs(before.slope) + abs(after.slope))
    return before.position + share * width if flat and near and 0.0 < share < 1.0 else math.nan


@kernel
def _spread(nodes: Pointer, count: int, low: float, high: float, parts: int) -> int:
    """Add evenly spaced nodes from low to high. Returns how many there now are."""
    for k in range(parts + 1 if low <= high else 0):
        nodes[count] = min(low + (high - low) * k / parts, high) if k < parts else high
        count += 1
    return count


@kernel
def _from_dilute(nodes: Pointer, low: float, high: float, rho_c: float, parts: int) -> int:
    """The first nodes of an isotherm. In a very thin gas the slope of h is lost in the table's error."""
    if not low < _DILUTE * rho_c < high:
        return _spread(nodes, 0, low, high, parts)
    nodes[0] = low
    return _spread(nodes, 1, _DILUTE * rho_c, high, parts)


@inline
def _densities(image: Pointer, T: float, x: float, imposed: int, nodes: Pointer) -> int:
    """The nodes of an isotherm. They include a pure fluid's saturated densities, where the slope jumps."""
    Tc, rho_c = critical_scales(image, x)
    limits = range_at(image, Tc, rho_c)
    low, high = limits.rho_min, min(limits.rho_max, densest(image, T))
    if not limits.T_min <= T <= limits.T_max:
        return 0
    if image[layout.IS_MIXTURE] or Tc <= T:
        return _from_dilute(nodes, low, high, rho_c, _FLUID_NODES)
    rho_l, rho_v = dome_edges(image, T)
    count = _from_dilute(nodes, low, min(rho_v, high), rho_c, _VAPOR_NODES) if imposed != LIQUID else 0
    inner = spinodal(image, imposed, T) if imposed else math.nan
    start, stop = inner if imposed == LIQUID else rho_v, inner if imposed == VAPOR else rho_l * _JUST_INSIDE
    count = _spread(nodes, count, max(start, low), min(stop, high), _LIQUID_NODES if imposed else 1)
    return _spread(nodes, count, max(rho_l, low), high, _LIQUID_NODES) if imposed != VAPOR else count


@inline
def _temperatures(image: Pointer, nodes: Pointer) -> int:
    low, high = image[layout.T_MIN], min(image[layout.T_MAX], image[layout.TC])
    count = _spread(nodes, 0, low, high, _EVEN_NODES)
    left = (high - low) / _EVEN_NODES
    while count < _MAX_NODES and left > _CLOSEST * high:
        left *= _FINE_SHARE if _FINE[0] * high < left < _FINE[1] * high else 0.5
        nodes[count - 1], nodes[count] = high - left, high
        count += 1
    return count


@inline
def find_roots(image: Pointer, request: int, a: float, b: float, x: float, found: Pointer) -> int:
    """Write the rho, or for a quality the T, of each root, ascending. Returns their number, or FAILED."""
    pair, imposed, nodes = pair_of(request), imposed_of(request), scratch(_MAX_NODES)
    first, second = inputs_of(pair)
    if is_saturated(pair):
        path, size = _Path(is_saturated(pair), first, a, b, x, imposed), _temperatures(image, nodes)
    else:
        path, size = (
            _Path(is_saturated(pair), second, b, a, x, imposed),
            _densities(image, a, x, imposed, nodes),
        )
    if not size:
        return 0
    before, count = _sample(image, path, nodes[0]), 0
    for k in range(1, size):
        after, earlier = _sample(image, path, nodes[k]), count
        if math.isnan(before.miss + after.miss):
            return FAILED
        receding = before.miss * before.slope >= 0.0 or not _crosses(before, after)
        if k == 1 and abs(before.miss) <= before.slack and receding:
            count = _listed(found, count, before.position)
        flattest = _flattest(before, after) if path.on_dome else math.nan
        if not math.isnan(flattest):
            middle = _sample(image, path, flattest)
            before, count = middle, _between(image, path, before, middle, found, count)
        count = _between(image, path, before, after, found, count)
        if (
            k == size - 1
            and abs(after.miss) <= after.slack
            and (after.miss * after.slope <= 0.0 or count == earlier)
        ):
            count = _listed(found, count, after.position)
        before = after
    return count
