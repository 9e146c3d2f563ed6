"""A rectangular grid over an input pair, for exports and plots."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from lookup import Status
from lookup.fluid import Fluid
from lookup.properties import PAIRS, PROPERTIES

Array = NDArray[np.float64]
Box = Mapping[str, tuple[float, float]]
Columns = dict[str, NDArray[Any]]

MAX_NODES = 1_000_000


class Mesh(NamedTuple):
    """`axes` are the slow one, then the fast one. The axis "v" is the specific volume, 1/rho."""

    fluid: Fluid
    x: float | None
    axes: dict[str, Array]

    @classmethod
    def over(cls, fluid: Fluid, x: float | None, box: Box, shape: tuple[int, ...], log: bool = False) -> Self:
        """Evenly spaced nodes; with `log`, those of the first axis are in a constant ratio."""
        if len(shape) != 2 or min(shape) < 2 or shape[0] * shape[1] > MAX_NODES:
            raise ValueError(f"the grid needs two sizes, each 2 or more, and at most {MAX_NODES:,} nodes")
        (slow, slow_ends), (fast, fast_ends) = box.items()
        if log and slow_ends[0] <= 0.0:
            raise ValueError(f"--log needs a positive range of {slow}")
        spaced: Any = np.geomspace if log else np.linspace
        axes = {slow: spaced(*slow_ends, shape[0]), fast: np.linspace(*fast_ends, shape[1])}
        for name, axis in axes.items():
            if not (np.diff(axis) > 1e-14 * np.abs(axis[1:])).all():
                raise ValueError(f"the range of {name} is too narrow for {len(axis)} distinct nodes")
        return cls(fluid, x, axes)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def box(self) -> Box:
        """The ends of the axes, with those of a volume as densities."""
        ends = {name: (axis[0], axis[-1]) for name, axis in self.axes.items()}
        return {"rho": (1.0 / ends["v"][1], 1.0 / ends["v"][0]), "u": ends["u"]} if "v" in ends else ends

    def nodes(self) -> Columns:
        """The value of each axis at every node."""
        return dict(zip(self.axes, np.meshgrid(*self.axes.values(), indexing="ij"), strict=True))

    def inputs(self) -> dict[str, Any]:
        """The nodes as `Fluid.state` takes them."""
        inputs = self.nodes()
        if (v := inputs.pop("v", None)) is not None:
            # The reciprocal of a reciprocal can round to just outside the range; this undoes that alone.
            inputs["rho"] = 1.0 / v
            for edge in extent(self.fluid, self.x)["rho"]:
                inputs["rho"][v == 1.0 / edge] = edge
        return inputs

    def solve(self, props: Iterable[str]) -> Columns:
        """The axes, `props` and the status at every node. Nodes that fail are NaN."""
        state = self.fluid.state(**self.inputs(), x=self.x, props=[*props, "status"], on_error="nan")
        return state.as_dict() | self.nodes()

    def shares(self) -> Array:
        """Each cell's share of the box."""
        return np.outer(*(np.diff(axis) / np.ptp(axis) for axis in self.axes.values()))

    def rows(self, part: slice) -> Self:
        """The grid with only a part of its slow axis."""
        slow = next(iter(self.axes))
        return self._replace(axes=self.axes | {slow: self.axes[slow][part]})

    def require_any(self, columns: Columns) -> None:
        if (columns["status"] > Status.EXACT).all():
            covered = described(extent(self.fluid, self.x))
            raise ValueError(f"no state in these ranges has an answer. The table covers {covered}")

    def subdivided(self, parts: int) -> Self:
        """The grid with each cell cut into `parts` along each axis."""
        axes = {
            name: np.interp(np.arange((len(axis) - 1) * parts + 1) / parts, np.arange(len(axis)), axis)
            for name, axis in self.axes.items()
        }
        return self._replace(axes=axes)

    def place(self, flat_index: int | np.integer[Any]) -> str:
        indices = np.unravel_index(flat_index, self.shape)
        return " ".join(
            f"{name}={axis[i]:.6g}" for (name, axis), i in zip(self.axes.items(), indices, strict=True)
        )

    @property
    def provenance(self) -> str:
        """One line that no format can take for syntax, whatever the fluid's name."""
        name = re.sub(r"[^A-Za-z0-9._-]", "_", self.fluid.name)
        return f"crossover-tables: {name}{'' if self.x is None else f' at x = {self.x!r}'}, SI units per mass"


def extent(fluid: Fluid, x: float | None) -> dict[str, tuple[float, float]]:
    """The fluid's range in K and kg/m3, at the composition x."""
    critical = fluid.critical_point(x)
    T, rho = (critical.T, critical.rho) if fluid.is_mixture else (1.0, 1.0)
    return {
        "T": (fluid.T_range[0] * T, fluid.T_range[1] * T),
        "rho": (fluid.rho_range[0] * rho, fluid.rho_range[1] * rho),
    }


def critical_region(fluid: Fluid, x: float | None) -> Box:
    """The part of the range that defaults keep to: all of a published model's, and little of a wide one."""
    critical = fluid.critical_point(x)
    window = {"T": (0.9 * critical.T, 1.35 * critical.T), "rho": (0.2 * critical.rho, 1.85 * critical.rho)}
    region = {}
    for name, (low, high) in extent(fluid, x).items():
        inner = max(low, window[name][0]), min(high, window[name][1])
        region[name] = inner if inner[0] < inner[1] else (low, high)
    return region


def completed(fluid: Fluid, x: float | None, box: Box) -> Box:
    """Ranges for a whole input pair. Those of T and rho may be left out."""
    if set(box) < {"T", "rho"}:
        return extent(fluid, x) | dict(box)
    if set(box) not in map(set, PAIRS):
        raise ValueError("give ranges for one of " + ", ".join(f"({a}, {b})" for a, b in PAIRS))
    return box


def described(box: Box) -> str:
    return ", ".join(
        f"{name} {low:.6g} to {high:.6g} {PROPERTIES[name].units}" for name, (low, high) in box.items()
    )
