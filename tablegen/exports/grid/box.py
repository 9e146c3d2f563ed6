"""Choose and check the box of a solver's table: all in range and, unless asked, all in one phase."""

import math

import numpy as np
from numpy.typing import NDArray

from lookup import Phase, Status
from lookup.fluid import Fluid
from tablegen.dense.mesh import Box, Columns, Mesh, critical_region, described, extent

_SEARCH, _TRACE = 80, 4000
_CLEARANCE = 1.01  # a default box starts this far above Tc, where a column can be interpolated


def default_box(fluid: Fluid, x: float | None, pair: tuple[str, str], subcritical: bool) -> Box:
    """A large box in which the model is valid, with round numbers for its edges."""
    whole = Mesh.over(fluid, x, critical_region(fluid, x), (_SEARCH, _SEARCH)).solve(pair)
    bounds = {name: (np.nanmin(whole[name]), np.nanmax(whole[name])) for name in pair}
    search = Mesh.over(fluid, x, bounds, (_SEARCH, _SEARCH))
    found = search.solve(["T", "valid"])
    coldest = 0.0 if subcritical else _CLEARANCE * fluid.critical_point(x).T
    corners = _largest_rectangle(found["valid"] & (found["T"] >= coldest))
    if corners is None:
        raise ValueError(f"{fluid.name} has no default box: give {pair[0]}=LOW:HIGH and {pair[1]}=LOW:HIGH")
    return {
        name: _rounded_inward(axis[first], axis[last])
        for (name, axis), (first, last) in zip(search.axes.items(), corners, strict=True)
    }


def _largest_rectangle(allowed: NDArray[np.bool_]) -> tuple[tuple[int, int], tuple[int, int]] | None:
    """The first and last row, and the first and last column."""
    best, corners = 0, None
    columns = np.arange(allowed.shape[1])
    for top in range(len(allowed)):
        clear = np.logical_and.accumulate(allowed[top:], axis=0)
        widths = columns - np.maximum.accumulate(np.where(clear, -1, columns), axis=1) - 1
        areas = widths * np.arange(len(clear))[:, None]
        height, right = map(int, np.unravel_index(areas.argmax(), areas.shape))
        if areas[height, right] > best:
            best = areas[height, right]
            corners = (top, top + height), (right - int(widths[height, right]), right)
    return corners


def _rounded_inward(low: float, high: float) -> tuple[float, float]:
    digits = 2 - math.floor(math.log10(high - low))
    step = 10.0**-digits
    return round(float(low) + step, digits), round(float(high) - step, digits)


def require_one_phase(fluid: Fluid, x: float | None, box: Box) -> None:
    """Refuse a (p, T) or (rho, u) box that meets the two-phase region, even between its nodes."""
    critical = fluid.critical_point(x)
    if "T" in box:
        line = Mesh(fluid, x, {"T": _traced(box["T"], critical.T), "quality": np.array([0.0, 1.0])})
        pressures = line.solve(["p"])["p"]
        met = (pressures >= box["p"][0]).any() and (pressures <= box["p"][1]).any()
    else:
        # At any density the two-phase states are those of lowest energy, so the lower edge decides.
        line = Mesh(fluid, x, {"rho": _traced(box["rho"], critical.rho), "u": np.array(box["u"][:1])})
        met = (line.solve(["phase"])["phase"] == Phase.TWO_PHASE).any()
    if met:
        raise ValueError(
            f"the box ({described(box)}) crosses saturation, and the solver would interpolate across the "
            "phase change. Give --across-saturation for the equilibrium states, or --impose vapor|liquid to "
            f"continue one phase, or move the box; the critical point is at T={critical.T:.6g}, "
            f"p={critical.p:.6g}"
        )


def _traced(ends: tuple[float, float], critical: float) -> NDArray[np.float64]:
    return np.append(np.linspace(*ends, _TRACE), [critical] if ends[0] <= critical <= ends[1] else [])


def require_answers(mesh: Mesh, columns: Columns) -> None:
    """Refuse a grid with a node that failed."""
    if (failed := columns["status"] > Status.EXACT).any():
        status = Status(columns["status"].flat[failed.argmax()]).name
        raise ValueError(
            f"part of the box has no answer, first at {mesh.place(failed.argmax())} "
            f"[{status}]. The table covers {described(extent(mesh.fluid, mesh.x))}. "
            "Leave the ranges out to get a box that fits"
        )


def require_finite(mesh: Mesh, columns: Columns) -> None:
    """Refuse a value that no solver can read."""
    for name, values in columns.items():
        if (infinite := ~np.isfinite(values)).any():
            raise ValueError(
                f"{name} is not finite at {mesh.place(infinite.argmax())}; move the box off that state"
            )
