"""What the solvers' formats share: a checked grid of columns, and the error of interpolating them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TextIO

import numpy as np

from lookup.fluid import Fluid
from tablegen.dense.mesh import Array, Box, Columns, Mesh
from tablegen.exports.box import default_box, require_answers, require_one_phase
from tablegen.exports.interpolation import Axes

_FINE_NODES = 250_000  # up to here the error is sampled 16 times a cell, and beyond, 4 times
_ARBITRARY_ZERO = ("h", "u", "s")


class Format(NamedTuple):
    """`stored` makes the file's columns from the axes and `props`. `seen` makes the properties that the
    solver reports from those columns. Both are the identity, unless the format holds something else."""

    pair: tuple[str, str]
    props: Callable[[Fluid], list[str]]
    write: Callable[[Mesh, Columns, TextIO], None]
    interpolate: Callable[[Axes, Array, Axes], Array]
    by_volume: bool = False
    uniform_only: bool = False
    stored: Callable[[Columns], Columns] = dict
    seen: Callable[[Columns], Columns] = dict
    advice: Callable[[Columns], Iterator[str]] = lambda columns: iter(())


class Loss(NamedTuple):
    """The solver's relative error in a property. For h, u and s it is relative to their span in the box."""

    name: str
    median: float
    worst: float
    place: str


class Export(NamedTuple):
    box: Box
    mesh: Mesh
    columns: Columns
    losses: list[Loss]
    notes: list[str]


def prepare(
    form: Format, fluid: Fluid, x: float | None, box: Box, shape: tuple[int, ...], log: bool
) -> Export:
    """Compute and check all that the file will hold. An empty `box` stands for the default."""
    props = form.props(fluid)
    if box and set(box) != set(form.pair):
        raise ValueError(
            "this format takes the ranges {}=LOW:HIGH and {}=LOW:HIGH, or none".format(*form.pair)
        )
    if log and form.uniform_only:
        raise ValueError("this format has evenly spaced nodes only, so it takes no --log")
    box = {name: box[name] for name in form.pair} if box else default_box(fluid, x, form.pair)
    if box[form.pair[0]][0] <= 0.0:
        raise ValueError(f"the range of {form.pair[0]} must be positive")
    spans = {"v": (1.0 / box["rho"][1], 1.0 / box["rho"][0]), "u": box["u"]} if form.by_volume else box
    mesh = Mesh.over(fluid, x, spans, shape, log)
    require_one_phase(fluid, x, box)
    parts = 4 if shape[0] * shape[1] <= _FINE_NODES else 2
    fine = mesh.subdivided(parts)
    truth = fine.solve([*props, "phase", "valid"])
    require_answers(fine, truth)
    nodes = {name: truth[name][::parts, ::parts] for name in [*mesh.axes, *props]}
    notes = list(form.advice(nodes))
    if not truth["valid"].all():
        notes.append(
            f"{1.0 - truth['valid'].mean():.1%} of the box lies outside the model's region of validity."
        )
    columns = form.stored(nodes)
    return Export(box, mesh, columns, list(_losses(form, mesh, columns, fine, truth)), notes)


def _losses(form: Format, mesh: Mesh, columns: Columns, fine: Mesh, truth: Columns) -> Iterator[Loss]:
    axes, targets = list(mesh.axes.values()), list(fine.axes.values())
    with np.errstate(invalid="ignore", divide="ignore"):
        seen = form.seen({name: form.interpolate(axes, values, targets) for name, values in columns.items()})
    for name in [name for name in seen if name not in mesh.axes]:
        scale = np.ptp(truth[name]) if name in _ARBITRARY_ZERO else truth[name]
        error = np.nan_to_num(np.abs((seen[name] - truth[name]) / scale), nan=np.inf, posinf=np.inf)
        yield Loss(name, float(np.median(error)), float(error.max()), fine.place(error.argmax()))


def write_rows(columns: Columns, file: TextIO, delimiter: str) -> None:
    """A row a node, the slow axis first, in digits enough to give every double back."""
    np.savetxt(file, np.column_stack([values.ravel() for values in columns.values()]), "%.17g", delimiter)
