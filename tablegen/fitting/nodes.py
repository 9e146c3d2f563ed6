"""Sample the exact model over one slice of a cell, with the error allowed in each derivative.

A node is (T, rho, the jet, the six allowed errors). Nodes lie on lines of constant T that run outward from
the cell's inner face, or from the dome where that cuts the cell, so no metastable state is needed.
"""

import math

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.layout import image_at
from lookup.kernels.machine.compiler import call, entry, inline, kernel
from lookup.kernels.machine.memory import Pointer, advance, doubles_at, scratch
from lookup.kernels.machine.tuples import load
from lookup.kernels.numerics.polynomials import ORDER, PATCH, slice_at
from lookup.kernels.physics.equilibrium import METASTABLE
from lookup.kernels.physics.thermo import slopes
from lookup.kernels.record import SOLVED, Jet, load_jet, store_jet
from lookup.kernels.tables.cells import Centre, cell_jet

JET, ALLOWED, NODE = 2, 8, 14
STIFF = 0.05  # a liquid's p is judged against this fraction of rho dp/drho, where that is the larger

_ROUNDING = 1e-15
_REACH = 0.25  # of a cell's width: the dome is followed this far past the inner face, to pin all of it
_NOISE_PROBES = 12
_NOISY = 3e-12  # of p; near the critical point less is allowed, and some equations round more than that
_QUIET = 0.02  # of the allowance; a slice with a node this quiet is probed no further

Slots = tuple[int, int]
"""Those of a system's `cell_surface` and `leave_dome`."""
Slice = tuple[float, float, float, float, float]
"""(low T, high T, inner rho, outer rho, x)."""
Bounds = tuple[float, float, float, float]
"""(bound on first derivatives, the same on the dome, bound on second derivatives, Pc/rho_c)."""


@inline
def _allowances(T: float, rho: float, jet: Jet, first: float, second: float, energy: float) -> Jet:
    """Beyond the stated bounds, a step at a cell's face must not move the root of any input pair by more
    than `first` in rho, or a tenth of that in T."""
    p, F_T, g, F_TT, _, F_rr = jet
    cv, dp_drho, dp_dT = slopes(T, rho, 1.0 / rho, jet)
    stiffness = rho * dp_drho
    thermal = max(abs(T * dp_dT), 0.03 * rho * math.sqrt(abs(cv * T * dp_drho)))  # water's passes through 0
    heat, w2 = min(0.2 * energy, 0.02 * cv * T), dp_drho + thermal * thermal / (rho * rho * T * cv)
    in_p = min(0.4 * max(p, STIFF * stiffness), 0.2 * stiffness, 0.02 * thermal)
    return Jet(
        first * in_p + _ROUNDING * (abs(p) + stiffness + thermal),
        first * rho * heat / T + 2.0 * _ROUNDING * (abs(F_T) + rho * cv),
        first * min(heat, 0.15 * w2) + 2.0 * _ROUNDING * (abs(g) + T * abs(F_T) / rho + w2),
        -0.4 * second * F_TT,
        0.15 * second * thermal / (T * rho),
        0.4 * second * F_rr,
    )


@kernel
def _jet(image: Pointer, slot: int, T: float, rho: float, x: float) -> Jet:
    record = scratch(SOLVED)
    call(slot, image, METASTABLE, T, rho, x, record)
    return load_jet(record, field.P, 1)


@inline
def _add_noise(image: Pointer, slot: int, node: Pointer, x: float, side: int) -> bool:
    """No fit can beat the model's own rounding, which second differences over a few ulps reveal.

    Returns whether it matters, beside what was allowed already.
    """
    T, rho, noise = node[0], node[1], scratch(3)
    dT = 2.0 ** (math.floor(math.log2(T)) - 47)  # a power of two, so that the steps are even
    noise[0] = noise[1] = noise[2] = 0.0
    before = last = load_jet(node, JET, 1)
    for k in range(1, _NOISE_PROBES):
        jet = _jet(image, slot, T + k * dT, rho + side * k * 2.0**-44 * rho, x)
        for part in range(3 if k > 1 else 0):
            noise[part] = max(noise[part], abs(jet[part] - 2.0 * last[part] + before[part]))
        before, last = last, jet
    matters = False
    for part in range(3):
        matters |= not noise[part] < _QUIET * node[ALLOWED + part]
        node[ALLOWED + part] += 2.0 * noise[part]
    return matters


@inline
def _lobatto(i: int, count: int) -> float:
    return 0.5 - 0.5 * math.cos(math.pi * i / (count - 1))


@entry
def sample_slice(
    address: int,
    slots: Slots,
    box: Slice,
    bounds: Bounds,
    cut: bool,
    least: float,
    lines: int,
    count: int,
    out: int,
) -> None:
    """`count` nodes on each of `lines` lines. A line that the dome leaves shorter than `least` of the cell's
    width is carried on past the cell. An unstable node's allowances are NaN."""
    image, start = image_at(address), scratch(1)
    low, high, inner, outer, x = box
    side = 1 if outer > inner else -1
    tied, rho_c = bounds[1] < bounds[0], image[layout.RHO_C]
    reach = rho_c + side * max(side * (inner - _REACH * (outer - inner) - rho_c), 0.0) if tied else inner
    noisy = tied
    for i in range(lines):
        T, start[0] = min(low + (high - low) * _lobatto(i, lines), high), reach
        if cut:
            call(slots[1], image, side, T, reach, x, start)
        from_dome = start[0] != reach
        start[0] = start[0] if from_dome else inner
        length = side * max(side * (outer - start[0]), min(least * abs(outer - inner), 0.5 * start[0]))
        for j in range(count):
            node, on_dome = (
                advance(doubles_at(out, NODE * lines * count), NODE * (i * count + j)),
                j == 0 and from_dome,
            )
            node[0], node[1] = T, start[0] + length * _lobatto(j, count)
            jet = _jet(image, slots[0], T, node[1], x)
            store_jet(node, JET, 1, jet)
            store_jet(
                node, ALLOWED, 1, _allowances(T, node[1], jet, bounds[int(on_dome)], bounds[2], bounds[3])
            )
            if tied and on_dome:
                _add_noise(image, slots[0], node, x, side)
            elif noisy and node[ALLOWED] < _NOISY * jet.p:
                noisy = _add_noise(image, slots[0], node, x, side)
            if not (jet.F_TT < 0.0 < jet.F_rr):
                node[ALLOWED + 5] = math.nan


@entry
def worst_excess(count: int, nodes: int, x: float, cell: int, centre: int, stacked: bool) -> float:
    """A cell's greatest error at the nodes of one slice, over what is allowed there; inf for any NaN."""
    patch, origin = doubles_at(cell, PATCH), load(Centre, doubles_at(centre, 4), 1)
    if stacked:
        patch = scratch(PATCH)
        slice_at(doubles_at(cell, ORDER * PATCH), x - origin.x, patch)
    worst = 0.0
    for n in range(count):
        node = advance(doubles_at(nodes, NODE * count), NODE * n)
        jet = cell_jet(patch, origin, node[0], node[1])
        for part in range(6):
            excess = abs(jet[part] - node[JET + part]) / node[ALLOWED + part]
            worst = max(worst, excess) if excess >= 0.0 else math.inf
    return worst
