"""The dense grid: its axes, its division into chunks, and the exact model's values on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lookup import Model, Status
from tablegen.errors import BuildError, RecipeError
from tablegen.recipe import GridSettings

Array = NDArray[np.float64]
Box = tuple[slice, ...]

MAX_NODES = 2_000_000_000
_LARGEST_CHUNK = {2: (128, 128), 3: (32, 32, 16)}
_CRITICAL_WIDTH = {"T": 0.005, "rho": 0.25}  # of the critical value; a graded axis is finest within this
_LOGARITHMIC_SHARE = 0.25


@dataclass(frozen=True)
class Chunking:
    """An array cut into equal chunks, numbered in C order. Those at the far edges overhang."""

    shape: tuple[int, ...]
    chunk: tuple[int, ...]

    @property
    def counts(self) -> tuple[int, ...]:
        return tuple(-(-size // edge) for size, edge in zip(self.shape, self.chunk, strict=True))

    def __len__(self) -> int:
        return math.prod(self.counts)

    def box(self, number: int) -> Box:
        corner = np.multiply(np.unravel_index(number, self.counts), self.chunk)
        return tuple(map(slice, corner.tolist(), np.minimum(corner + self.chunk, self.shape).tolist()))


@dataclass(frozen=True)
class Grid:
    """A model's properties at every combination of T, rho and, for a mixture, x.

    A reduced grid has the axes T/Tc and rho/rho_c in `reduced`. A mixture's T and rho then have a column
    for each x.
    """

    model: Model
    axes: Mapping[str, Array]
    properties: tuple[str, ...]
    reduced: Mapping[str, Array] = field(default_factory=dict)

    @property
    def dimensions(self) -> tuple[str, ...]:
        return tuple(f"{name}_reduced" if name in self.reduced else name for name in self.axes)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def chunking(self) -> Chunking:
        """It depends on the shape alone, so the tile size leaves no mark on a store."""
        counts = Chunking(self.shape, _LARGEST_CHUNK[len(self.shape)]).counts
        return Chunking(self.shape, tuple(-(-size // n) for size, n in zip(self.shape, counts, strict=True)))

    def values(self, box: Box) -> dict[str, NDArray[Any]]:
        """Every property over a part of the grid; NaN, with its status, at a node out of range."""
        indices = np.ix_(*(np.arange(size)[part] for size, part in zip(self.shape, box, strict=True)))
        inputs: dict[str, Any] = {
            name: axis[index] if axis.ndim == 1 else axis[index, indices[-1]]
            for (name, axis), index in zip(self.axes.items(), indices, strict=True)
        }
        state = self.model.state(**inputs, props=self.properties, on_error="nan")
        if (stuck := state.status == Status.NOT_CONVERGED).any():
            place = ", ".join(f"{n} = {np.broadcast_to(v, stuck.shape)[stuck][0]}" for n, v in inputs.items())
            raise BuildError(f"{self.model.name} cannot be solved at the node {place}")
        return {name: state[name] for name in self.properties}


def _refined(low: float, high: float, count: int, centre: float, refinement: float) -> Array:
    """Nodes whose step grows as a hyperbolic cosine away from the centre, or from the end nearest to it."""
    centre = min(max(centre, low), high)
    width = max(centre - low, high - centre) / math.sqrt(refinement**2 - 1.0)
    even = np.linspace(math.asinh((low - centre) / width), math.asinh((high - centre) / width), count)
    return np.concatenate([[low], centre + width * np.sinh(even[1:-1]), [high]])


def _graded(low: float, high: float, count: int, centre: float, width: float) -> Array:
    """Nodes that crowd toward the centre as refined ones do, but for a share that covers every decade."""
    ends = np.arcsinh((np.array([low, high]) - centre) / width)
    crowded = centre + width * np.sinh(np.linspace(ends[0], ends[1], count)[1:-1])
    both = np.union1d(np.geomspace(low, high, count), crowded)
    by_ratio = np.log(both / low) / math.log(high / low)
    by_distance = (np.arcsinh((both - centre) / width) - ends[0]) / (ends[1] - ends[0])
    position = _LOGARITHMIC_SHARE * by_ratio + (1.0 - _LOGARITHMIC_SHARE) * by_distance
    inner = np.exp(np.interp(np.linspace(0.0, 1.0, count)[1:-1], position, np.log(both)))
    return np.concatenate([[low], inner, [high]])


def _axis(name: str, low: float, high: float, centre: float, settings: GridSettings) -> Array:
    count = getattr(settings, name)
    if settings.spacing == "refined":
        axis = _refined(low, high, count, centre, settings.refinement)
    elif settings.spacing == "graded":
        axis = _graded(low, high, count, centre, _CRITICAL_WIDTH[name] * centre)
    else:
        axis = (np.geomspace if settings.spacing == "log" else np.linspace)(low, high, count)
    if not (np.diff(axis) > 0.0).all():
        raise RecipeError(f"the range in {name} is too narrow for {count} distinct nodes")
    return axis


def make_grid(model: Model, settings: GridSettings) -> Grid:
    """The grid of complete settings. Unless it is reduced, a mixture's holds its range at every x."""
    x = np.linspace(0.0, 1.0, settings.x or 2)
    critical = model.critical_point(np.union1d(x, np.linspace(0.0, 1.0, 1001)) if model.is_mixture else None)
    axes, reduced = {}, {}
    for name, (low, high) in (("T", model.T_range), ("rho", model.rho_range)):
        centre = getattr(critical, name)
        if not model.is_mixture:
            axes[name] = _axis(name, low, high, centre, settings)
            reduced[name] = axes[name] / centre
        elif settings.reduced:
            reduced[name] = _axis(name, low, high, 1.0, settings)
            axes[name] = np.outer(reduced[name], getattr(model.critical_point(x), name))
        else:
            axes[name] = _axis(name, low * centre.min(), high * centre.max(), float(centre.mean()), settings)
    axes |= {"x": x} if model.is_mixture else {}
    return Grid(model, axes, tuple(settings.properties or ()), reduced if settings.reduced else {})
