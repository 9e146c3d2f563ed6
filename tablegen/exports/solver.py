"""Prepare a solver's table: a checked grid of values, the error of interpolating them, and what to know."""

import math
from collections.abc import Iterator
from typing import NamedTuple, TextIO

import numpy as np

from lookup.fluid import Fluid
from tablegen.dense.mesh import MAX_NODES, Box, Columns, Mesh
from tablegen.exports.grid import refinement
from tablegen.exports.grid.box import default_box, require_one_phase
from tablegen.exports.grid.format import Contents, Format
from tablegen.exports.grid.losses import Errors, measure
from tablegen.exports.grid.phases import SPELT, Layer, Source, phase_layer, stable_layer

TRANSPORT = ("viscosity", "conductivity")
_TOLERANCES = (1e-6, 1.0)  # the table's own error in cv, cp and w is about the first


class Choices(NamedTuple):
    """The command's options of the same names. `transport` is a constant viscosity and conductivity."""

    across_saturation: bool = False
    impose: str | None = None
    tolerance: float | None = None
    max_nodes: int = MAX_NODES
    transport: tuple[float, float] | None = None


class Export(NamedTuple):
    contents: Contents
    errors: Errors
    notes: list[str]

    @property
    def mesh(self) -> Mesh:
        return self.contents.mesh


def prepare(
    form: Format,
    fluid: Fluid,
    x: float | None,
    box: Box,
    shape: tuple[int, ...],
    log: bool,
    choices: Choices = Choices(),  # noqa: B008
) -> Export:
    """Compute and check all that the file will hold. An empty `box` stands for the default."""
    _check(form, fluid, log, choices)
    source, box = _source(form, fluid, x, choices), _box(form, fluid, x, box, choices)
    spans = {"v": (1.0 / box["rho"][1], 1.0 / box["rho"][0]), "u": box["u"]} if form.by_volume else box
    mesh = Mesh.over(fluid, x, spans, shape if choices.tolerance is None else refinement.FIRST_SHAPE, log)
    if not (choices.across_saturation or choices.impose or any(form.components)):
        require_one_phase(fluid, x, box)

    def layers_on(mesh: Mesh) -> list[Layer]:
        stable = stable_layer(source, mesh)
        return [
            phase_layer(source, mesh, stable, phase, phase == choices.impose) if phase else stable
            for phase in (component or choices.impose for component in form.components)
        ]

    def trial(mesh: Mesh) -> tuple[Contents, Errors]:
        contents = Contents(source, mesh, layers_on(mesh))
        return contents, measure(form, contents, layers_on)

    if choices.tolerance is None:
        contents, errors = trial(mesh)
    else:
        contents, errors = refinement.refine(form, mesh, choices.tolerance, choices.max_nodes, trial)
    return Export(contents, errors, list(_notes(form, contents, errors, choices)))


def _check(form: Format, fluid: Fluid, log: bool, choices: Choices) -> None:
    if log and form.uniform_only:
        raise ValueError("this format has evenly spaced nodes only, so it takes no --log")
    if choices.across_saturation and choices.impose:
        raise ValueError("choose one of --across-saturation and --impose")
    if fluid.is_mixture and (choices.impose or form.pure_only):
        subject = (
            "--impose is" if choices.impose else f"{form.title} needs viscosity and a molar mass, so it is"
        )
        raise ValueError(f"{subject} for pure fluids, and {fluid.name} is a mixture")
    if choices.tolerance is not None and not _TOLERANCES[0] <= choices.tolerance < _TOLERANCES[1]:
        raise ValueError("--tolerance is a relative error, at least {:g} and below {:g}".format(*_TOLERANCES))
    if not (fewest := math.prod(refinement.FIRST_SHAPE)) <= choices.max_nodes <= MAX_NODES:
        raise ValueError(f"--max-nodes must be from {fewest} to {MAX_NODES:,}")


def _source(form: Format, fluid: Fluid, x: float | None, choices: Choices) -> Source:
    lacking = [name for name in form.props if fluid.model.lacks(name)]
    if choices.transport is not None:
        if not lacking:
            raise ValueError(f"this export of {fluid.name} lacks nothing that --transport could supply")
        given = dict(zip(TRANSPORT, choices.transport, strict=True))
        return Source(fluid, x, form.props, {name: given[name] for name in lacking})
    if needed := [name for name in lacking if name not in form.optional]:
        raise ValueError(
            f"{form.title} needs {' and '.join(needed)}, which {fluid.name} lacks: "
            f"{fluid.model.lacks(needed[0])}. To write constants instead, give --transport MU,K"
        )
    return Source(fluid, x, tuple(name for name in form.props if name not in lacking), {})


def _box(form: Format, fluid: Fluid, x: float | None, box: Box, choices: Choices) -> Box:
    if not box:
        return default_box(fluid, x, form.pair, choices.across_saturation or bool(choices.impose))
    if set(box) != set(form.pair):
        raise ValueError(
            "this format takes the ranges {}=LOW:HIGH and {}=LOW:HIGH, or none".format(*form.pair)
        )
    if box[form.pair[0]][0] <= 0.0:
        raise ValueError(f"the range of {form.pair[0]} must be positive")
    return {name: box[name] for name in form.pair}


def _notes(form: Format, contents: Contents, errors: Errors, choices: Choices) -> Iterator[str]:
    for component, layer in zip(form.components, contents.layers, strict=True):
        nodes = f"nodes of the {SPELT[component]} component" if component else "nodes"
        yield from (f"{count:,} {nodes} {text}." for text, count in layer.counts.items() if count)
    if (choices.across_saturation or choices.impose) and not any(
        count for layer in contents.layers for count in layer.counts.values()
    ):
        yield "0 nodes are clipped or have a stand-in for their state: each holds the stable phase."
    for name, value in contents.source.constants.items():
        yield f"All {math.prod(contents.mesh.shape):,} nodes have a stand-in for {name}: {value:g}."
    if errors.invalid_share:
        yield f"{100.0 * errors.invalid_share:.3g} % of the box lies outside the model's region of validity."
    yield from form.advice(contents)
    if choices.tolerance is not None:
        yield from refinement.verdict(contents.mesh, errors, choices.tolerance)


def write_rows(columns: Columns, file: TextIO, delimiter: str) -> None:
    """A row a node, the slow axis first, in digits enough to give every double back."""
    line = delimiter.join(["%.17g"] * len(columns)) + "\n"
    for rows in zip(*columns.values(), strict=True):
        file.write((line * len(rows[0])) % tuple(np.column_stack(rows).ravel().tolist()))
