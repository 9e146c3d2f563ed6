"""Choose a grid that meets a tolerance: measure, cut each interval as its error asks, and repeat."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from tablegen.dense.mesh import Array, Box, Mesh, described
from tablegen.exports.grid.format import Contents, Format
from tablegen.exports.grid.losses import Errors
from tablegen.exports.grid.phases import Mask

FIRST_SHAPE = (17, 17)
_ACCEPTED, _AIM = 0.75, 0.55  # of the tolerance; the rest is room for the points between the samples
_ROUNDS, _COARSENING_ROUNDS = 14, 5
_FEWEST_PIECES, _MOST_PIECES = 0.6, 4.0  # into which one round cuts an interval
_SETTLED = 1.08  # with no interval cut into more pieces than this, another round would gain nothing
_STALLED = 0.15  # once nodes are short, stop when a round changes the part that misses by less than this
_GRADING = 0.25  # how much longer a step may be than its neighbour
_FINEST, _FINEST_AT_CRITICAL = 1e7, 1e4  # steps to the length of an axis


def refine(
    form: Format,
    mesh: Mesh,
    tolerance: float,
    max_nodes: int,
    trial: Callable[[Mesh], tuple[Contents, Errors]],
) -> tuple[Contents, Errors]:
    """The first grid that meets the tolerance, or the last that could be improved within `max_nodes`.

    No grid meets it in the cells that a phase's boundary cuts, so those are left out.
    """
    finest = _FINEST_AT_CRITICAL if _holds_critical_point(mesh) else _FINEST
    share_before = math.inf
    for count in range(_ROUNDS):
        contents, errors = trial(mesh)
        share = mesh.shares()[_missed(errors.cells.anywhere, tolerance)].sum()
        if share == 0.0 or math.isclose(share, share_before, rel_tol=_STALLED):
            break
        fewest = _FEWEST_PIECES if count < _COARSENING_ROUNDS else 1.0
        wanted = [np.clip(pieces, fewest, _MOST_PIECES) for pieces in _pieces(form, errors, tolerance)]
        allowed = _within_budget(form, mesh, wanted, finest, max_nodes)
        if max(pieces.max() for pieces in allowed) < _SETTLED:
            break
        short = any((given < 0.999 * asked).any() for given, asked in zip(allowed, wanted, strict=True))
        share_before = share if short else math.inf
        axes = zip(mesh.axes.items(), allowed, strict=True)
        mesh = mesh._replace(axes={name: _respaced(form, axis, pieces) for (name, axis), pieces in axes})
    return contents, errors


def _holds_critical_point(mesh: Mesh) -> bool:
    critical = mesh.fluid.critical_point(mesh.x)
    state = mesh.fluid.state(T=critical.T, rho=critical.rho, x=mesh.x, on_error="nan")
    return all(low <= state[name] <= high for name, (low, high) in mesh.box.items())


def _missed(errors: Array, tolerance: float) -> Mask:
    return errors > _ACCEPTED * tolerance


def _pieces(form: Format, errors: Errors, tolerance: float) -> list[Array]:
    """Into how many to cut each interval of each axis. A cell's error is shared out as its sides' are."""
    anywhere, slow, fast = (np.clip(error, 1e-300, 1e3) for error in errors.cells)
    excess = anywhere / (0.5 * _AIM * tolerance)
    blamed = (excess * (slow / (slow + fast))).max(axis=1), (excess * (fast / (slow + fast))).max(axis=0)
    return [ratio ** (1.0 / (3.0 if form.cubic else 2.0)) for ratio in blamed]


def _graded(form: Format, axis: Array, pieces: Array) -> Array:
    """More pieces where the step would otherwise change abruptly, or, on an even axis, at all."""
    widths, slope = np.diff(axis), 0.0 if form.uniform_only else _GRADING
    steps, rise = widths / pieces, slope * (axis[1:] - 0.5 * widths - axis[0])
    steps = np.minimum.accumulate(steps - rise) + rise
    return widths / (np.minimum.accumulate((steps + rise)[::-1])[::-1] - rise)


def _lengths(form: Format, name: str, axis: Array) -> Array:
    """Each interval's share of its axis. Half of that goes by ratio, where the axis may span decades."""
    evenly = np.diff(axis) / np.ptp(axis)
    if form.uniform_only or name in ("T", "u"):
        return evenly
    return 0.5 * (evenly + np.diff(np.log(axis)) / math.log(axis[-1] / axis[0]))


def _within_budget(
    form: Format, mesh: Mesh, wanted: list[Array], finest: float, max_nodes: int
) -> list[Array]:
    """The shortest steps are given up first, so that a miss stays close to its cause."""
    graded = [_graded(form, axis, pieces) for axis, pieces in zip(mesh.axes.values(), wanted, strict=True)]
    lengths = [_lengths(form, name, axis) for name, axis in mesh.axes.items()]
    while True:
        allowed = [
            np.minimum(pieces, finest * length) for pieces, length in zip(graded, lengths, strict=True)
        ]
        if math.prod(map(_node_count, allowed)) <= max_nodes:
            return allowed
        finest *= 0.99


def _node_count(pieces: Array) -> int:
    return math.ceil(pieces.sum()) + 1


def _respaced(form: Format, axis: Array, pieces: Array) -> Array:
    if form.uniform_only:
        return np.linspace(axis[0], axis[-1], _node_count(pieces))
    position = np.concatenate([[0.0], np.cumsum(pieces)])
    return np.interp(np.linspace(0.0, position[-1], _node_count(pieces)), position, axis)


def verdict(mesh: Mesh, errors: Errors, tolerance: float) -> Iterator[str]:
    """Whether the tolerance is met, and where not."""
    missed, cut = _missed(errors.cells.anywhere, tolerance), _missed(errors.in_cut, tolerance)
    if cut.any():
        yield f"The tolerance of {tolerance:g} cannot be met across a phase's boundary, {_where(mesh, cut)}."
    if missed.any():
        cause = "near the critical point" if _holds_critical_point(mesh) else "with this many nodes"
        yield f"The tolerance of {tolerance:g} cannot be met {cause}, {_where(mesh, missed)}."
    rest = "elsewhere" if (cut | missed).any() else "in the whole box"
    if not (cut | missed).all():
        yield f"The tolerance of {tolerance:g} is met {rest}."


def _where(mesh: Mesh, cells: Mask) -> str:
    axes = zip(mesh.axes.items(), np.nonzero(cells), strict=True)
    part: Box = mesh._replace(axes={name: axis[[i.min(), i.max() + 1]] for (name, axis), i in axes}).box
    share = 100.0 * mesh.shares()[cells].sum()
    return f"in {cells.sum():,} cells ({share:.3g} % of the box) within {described(part)}"
