"""The error that a solver will have: its interpolation of the file, against the table between the nodes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_dilation

from tablegen.dense.mesh import Array, Mesh
from tablegen.exports.grid.format import Contents, Format
from tablegen.exports.grid.phases import Layer, Mask

_FINE_NODES = 250_000
_STRIP = 200_000  # the samples that are held at once
_FOR_MEDIAN = 500_000
_ARBITRARY_ZERO = ("h", "u", "s")


class Loss(NamedTuple):
    """The solver's relative error in a property. For h, u and s it is relative to their span in the box."""

    name: str
    median: float
    worst: float
    place: str


class CellErrors(NamedTuple):
    """The worst error of any property in each cell: anywhere, and on its sides along each axis."""

    anywhere: Array
    along_slow: Array
    along_fast: Array


class Errors(NamedTuple):
    """`cut` marks the cells in which the solver interpolates a component across a break in its values.

    `clear` and `cells` leave those out, and `in_cut` has the worst error in each.
    """

    overall: list[Loss]
    clear: list[Loss]
    cells: CellErrors
    cut: Mask
    in_cut: Array
    invalid_share: float


class _Tally:
    """The losses of some properties, gathered strip by strip."""

    def __init__(self, stride: int) -> None:
        self._stride = stride
        self._samples: dict[str, list[Array]] = defaultdict(list)
        self._worst: dict[str, list[tuple[float, str]]] = defaultdict(list)

    def add(self, name: str, error: Array, where: Mask, fine: Mesh) -> None:
        if where.any():
            worst = np.where(where, error, -1.0).argmax()
            self._samples[name].append(error[where][:: self._stride].copy())
            self._worst[name].append((float(error.flat[worst]), fine.place(worst)))

    def losses(self) -> list[Loss]:
        return [
            Loss(name, float(np.median(np.concatenate(samples))), *max(self._worst[name]))
            for name, samples in self._samples.items()
        ]


def _by_cell(values: NDArray[Any], slow_parts: int, fast_parts: int) -> NDArray[Any]:
    """The largest sample of each cell, its sides included."""
    for parts in (slow_parts, fast_parts):
        values = np.maximum.reduce([values[k : len(values) - parts + k : parts] for k in range(parts + 1)]).T
    return values


def _cell_errors(samples: Array, parts: int) -> CellErrors:
    along_slow, along_fast = _by_cell(samples[:, ::parts], parts, 1), _by_cell(samples[::parts], 1, parts)
    return CellErrors(_by_cell(samples, parts, parts), along_slow, along_fast)


def _share_by_cell(marked: Mask, parts: int) -> Array:
    inner = marked[:-1, :-1]
    return inner.reshape(len(inner) // parts, parts, -1, parts).mean(axis=(1, 3))


def _cut_cells(form: Format, layer: Layer) -> Mask:
    """Those with a corner on each side of the break, and for a cubic, their neighbours."""
    first, second = (_by_cell(side, 1, 1) for side in layer.sides)
    return binary_dilation(first & second, np.ones((3, 3), bool)) if form.cubic else first & second


def _parts(form: Format, mesh: Mesh) -> int:
    """The samples of a cell along each axis. A line's error peaks at the middle, and a cubic's beside it."""
    return 4 if math.prod(mesh.shape) <= _FINE_NODES else 3 if form.cubic else 2


def _strip_errors(
    form: Format, contents: Contents, layer: Layer, cells: slice, fine: Mesh, truth: Layer
) -> Iterator[tuple[str, Array]]:
    """Each property's error at the samples of a strip of cells."""
    slow, fast = contents.mesh.axes.values()
    rows = slice(max(cells.start - 1, 0), cells.stop + 2)  # with the neighbours that a cubic needs
    stored = form.stored({name: layer.columns[name][rows] for name in (*fine.axes, *contents.source.props)})
    with np.errstate(invalid="ignore", divide="ignore"):
        seen = form.seen(
            {n: form.interpolate((slow[rows], fast), v, list(fine.axes.values())) for n, v in stored.items()}
        )
        for name in [name for name in seen if name not in fine.axes]:
            scale = np.ptp(layer.columns[name]) if name in _ARBITRARY_ZERO else truth.columns[name]
            error = np.abs((seen[name] - truth.columns[name]) / scale)
            error[np.isnan(error)] = np.inf
            yield name, error


def measure(form: Format, contents: Contents, layers_on: Callable[[Mesh], list[Layer]]) -> Errors:
    """`layers_on` gives the true values on another mesh. Where they are clipped, there is no error."""
    mesh, cuts = contents.mesh, [_cut_cells(form, layer) for layer in contents.layers]
    (rows, columns), parts = cuts[0].shape, _parts(form, mesh)
    height, stride = max(_STRIP // (parts**2 * columns), 1), 1 + rows * columns * parts**2 // _FOR_MEDIAN
    overall, clear, cells = _Tally(stride), _Tally(stride), np.zeros((len(CellErrors._fields), rows, columns))
    in_cut, invalid = np.zeros((2, rows, columns))
    for start in range(0, rows, height):
        strip = slice(start, min(start + height, rows))
        fine = mesh.rows(slice(start, strip.stop + 1)).subdivided(parts)
        truths = layers_on(fine)
        for layer, cut, truth in zip(contents.layers, cuts, truths, strict=True):
            worst, held = np.zeros(fine.shape), ~truth.clipped
            uncut = held & ~np.pad(cut[strip].repeat(parts, 0).repeat(parts, 1), (0, 1), mode="edge")
            for name, error in _strip_errors(form, contents, layer, strip, fine, truth):
                overall.add(name, error, held, fine)
                clear.add(name, error, uncut, fine)
                np.maximum(worst, error, out=worst, where=held)
            found = _cell_errors(worst, parts)
            np.maximum(cells[:, strip], found, out=cells[:, strip], where=~cut[strip])
            np.maximum(in_cut[strip], found.anywhere, out=in_cut[strip], where=cut[strip])
        unsound = np.logical_or.reduce([~(truth.columns["valid"] | truth.clipped) for truth in truths])
        invalid[strip] = _share_by_cell(unsound, parts)
    share = float((invalid * mesh.shares()).sum())
    return Errors(overall.losses(), clear.losses(), CellErrors(*cells), np.any(cuts, axis=0), in_cut, share)
