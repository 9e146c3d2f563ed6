"""The pseudo-critical line: where cp peaks along each supercritical isobar."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lookup.calls.arrays import common_shape
from lookup.calls.solver import Solver
from lookup.errors import StateError

_SCAN = np.linspace(0.4, 2.0, 81)  # rho/rho_c
_ZOOM = np.linspace(-1.0, 1.0, 9)
_ZOOMS = 10


def pseudo_critical_state(fluid: Solver, p: NDArray[np.float64], x: Any, on_error: str) -> Any:
    """Scan the isobar by density, which resolves the peak however sharp it is in T, then zoom in on it.

    The model is solved, since the table's error in cp would shift so flat a maximum by its square root.
    """
    critical = fluid.critical_point(x)
    shape = common_shape({"p": p, "x": np.asarray(critical.p)})
    column = {"p": p[..., None], "x": None if x is None else np.asarray(x)[..., None]}

    def heat_capacity(rho: NDArray[np.float64]) -> Any:
        cp = fluid.model.state(rho=rho, p=column["p"], x=column["x"], props="cp", on_error="nan").cp
        return np.where(np.isnan(cp), -np.inf, cp)

    rho_c = np.broadcast_to(critical.rho, shape)
    rho, step = rho_c[..., None] * _SCAN, rho_c[..., None] * (_SCAN[1] - _SCAN[0])
    for _ in range(_ZOOMS):
        best = np.take_along_axis(rho, heat_capacity(rho).argmax(axis=-1)[..., None], axis=-1)
        rho, step = best + step * _ZOOM, step * (_ZOOM[1] - _ZOOM[0])
    beside = heat_capacity(best * [1.0 - 1e-4, 1.0, 1.0 + 1e-4])
    peaked = (beside.argmax(axis=-1) == 1) & (beside.min(axis=-1) > 0.0) & (p >= critical.p)
    if on_error == "raise" and not peaked.all():
        raise StateError(
            f"{(~peaked).sum()} of {peaked.size} isobars of {fluid.name} have no peak of cp in range. "
            f"The first is p={np.broadcast_to(p, shape)[~peaked][0].item()!r}; "
            "the line starts at the critical pressure."
        )
    out_of_range = 1e3 * rho_c
    peak = np.where(peaked, np.where(p == critical.p, rho_c, best[..., 0]), out_of_range)
    return fluid.state(rho=peak, p=p, x=x, on_error=on_error)
