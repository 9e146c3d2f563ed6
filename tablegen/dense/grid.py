"""The dense grid: its axes, its division into chunks, and the exact model's values on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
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
    """A model's properties at every combination of T, rho and, for a mixture, x."""

    model: Model
    axes: Mapping[str, Array]
    properties: tuple[str, ...]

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
        nodes = np.ix_(*(axis[part] for axis, part in zip(self.axes.values(), box, strict=True)))
        inputs: dict[str, Any] = dict(zip(self.axes, nodes, strict=True))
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


def make_axes(model: Model, settings: GridSettings) -> dict[str, Array]:
    """The axes of complete settings. A mixture's span the box that holds its range at every x."""
    x = np.linspace(0.0, 1.0, settings.x or 2)
    critical = model.critical_point(np.union1d(x, np.linspace(0.0, 1.0, 1001)) if model.is_mixture else None)
    axes = {}
    for name, (low, high) in (("T", model.T_range), ("rho", model.rho_range)):
        count, centre = getattr(settings, name), getattr(critical, name)
        if model.is_mixture:
            low, high = low * centre.min(), high * centre.max()
        if settings.spacing == "refined":
            axes[name] = _refined(low, high, count, float(np.mean(centre)), settings.refinement)
        else:
            axes[name] = (np.geomspace if settings.spacing == "log" else np.linspace)(low, high, count)
        if (np.diff(axes[name]) <= 0.0).any():
            raise RecipeError(f"the range in {name} is too narrow for {count} distinct nodes")
    return axes | ({"x": x} if model.is_mixture else {})
