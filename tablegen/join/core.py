"""Fit the constants of a six-term crossover model to a reference equation, at that equation's critical point.

The reference is wrong very close to the critical point, so it counts for less there. What it leaves open is
settled by priors: the amplitude of cv that Perkins et al. (2013) estimate, and the constants of CO2.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from lookup.errors import ModelError
from lookup.kernels.families import crossover
from lookup.kernels.families.landau import ALPHA
from lookup.models.crossover import ETA_1990, SixTerm
from lookup.models.definition import GAS_CONSTANT, Background, PureFluid, Vector, scaled_parameters
from lookup.models.reference import Reference
from tablegen.join.surface import Linear, Surface, distance, rounded

BETA = 0.3255  # nu (1 + eta)/2
_A0_FACTOR, _B0_FACTOR = 4.8168, 2.9807  # universal numbers of the model, read from it at |t| = 1e-9

_SCALES = Linear(p=5e-5, cv=4e-3, dp_drho=5e-3, dp_dT=2e-3)  # the relative gaps that count alike
_DOUBTFUL = 0.004  # the distance within which the reference counts for less
_CLEARANCE = 0.012  # between the samples and either dome, in rho/rho_c: the model ends just inside its own
_DOME_WIDTHS = np.linspace(0.24, 0.40, 6)  # the half-widths at which the two domes are compared
_DOME_SCALE = 3e-4
_DIGITS = 7
_NO_SOLUTION, _NO_DOME = 30.0, 1000.0  # the residuals of a state, or a dome, that the model does not have


class Unknowns(NamedTuple):
    """The model's ten constants, with the amplitudes A0 and B0 in the places of c_t and c_rho."""

    log_u_bar: float
    log_coupling: float
    log_A0: float
    log_B0: float
    c: float
    d1: float
    a05: float
    a06: float
    a14: float
    a22: float


_CO2 = Unknowns(-0.92, -0.57, 0.0, 0.0, -0.026, -0.33, -0.27, 1.14, 0.40, 0.30)
_SPREAD = Unknowns(0.2, 0.2, 0.015, 0.01, 0.01, 0.15, 0.15, 0.3, 0.15, 0.15)
_LOWEST = Unknowns(-3.0, -2.5, -np.inf, -np.inf, -0.095, *[-np.inf] * 5)  # a lower c leaves no dome
_HIGHEST = Unknowns(0.0, 1.5, np.inf, np.inf, 0.0, *[np.inf] * 5)


def estimates(acentric_factor: float) -> tuple[float, float]:
    """A0 and B0 by equations (29) and (30) of Perkins et al., Int. J. Thermophys. 34, 191 (2013)."""
    return 5.58 + 7.94 * acentric_factor, 1.45 + 1.21 * acentric_factor


def _unit_amplitudes(fluid: PureFluid, coupling: float) -> tuple[float, float]:
    """A0 and B0 if c_t and c_rho were 1."""
    Z = fluid.critical.p * fluid.molar_mass / (fluid.critical.rho * GAS_CONSTANT * fluid.critical.T)
    return _A0_FACTOR * Z * coupling ** (2.0 * ALPHA - 1.0), _B0_FACTOR * coupling ** (0.5 - 2.0 * BETA)


def amplitudes(model: SixTerm) -> tuple[float, float]:
    """A0 and B0: near Tc, molar cv/R goes as A0 t**-alpha, and the dome's half-width as B0 |t|**beta."""
    k = model.constants
    A0, B0 = _unit_amplitudes(model, k.u_bar * k.Lambda)
    return A0 * k.c_t ** (2.0 - ALPHA), B0 * k.c_t**BETA / k.c_rho


def _constants(fluid: Reference, x: Unknowns) -> dict[str, float]:
    u_bar, coupling = np.exp([x.log_u_bar, x.log_coupling])
    A0, B0 = _unit_amplitudes(fluid, coupling)
    c_t = (np.exp(x.log_A0) / A0) ** (1.0 / (2.0 - ALPHA))
    scales = {
        "u_bar": u_bar,
        "Lambda": coupling / u_bar,
        "c_t": c_t,
        "c_rho": B0 * c_t**BETA / np.exp(x.log_B0),
    }
    return scales | {name: getattr(x, name) for name in ("c", "d1", "a05", "a06", "a14", "a22")}


def depth_of_dome(surface: Surface, half_width: Any) -> Any:
    """1 - T/Tc where the dome has this half-width in rho/rho_c."""
    depth = np.geomspace(1e-4, 0.1, 40)
    liquid, vapor = surface.dome(surface.critical.T * (1.0 - depth))
    width = 0.5 * (liquid - vapor) / surface.critical.rho
    found = np.logical_and.accumulate(np.isfinite(width))
    if found.sum() < 2:
        raise ModelError("its reference equation has no saturation curve below the critical point")
    return np.exp(np.interp(np.log(half_width), np.log(width[found]), np.log(depth[found])))


class _Problem:
    def __init__(self, fluid: Reference, caution: float) -> None:
        self._fluid, reference, critical = fluid, Surface.of_reference(fluid), fluid.critical
        depths = depth_of_dome(reference, np.append(_DOME_WIDTHS, 0.28))
        B0 = 0.28 / depths[-1] ** BETA / 1.03
        self.prior = _CO2._replace(
            log_A0=np.log(estimates(fluid.acentric_factor or 0.0)[0]), log_B0=np.log(B0)
        )
        self._spread = np.array(_SPREAD) / caution
        self._T_dome = critical.T * (1.0 - depths[:-1])
        self._dome = reference.dome(self._T_dome)
        t, delta = self._samples(reference, depths[-2], B0)
        self._T, self._rho = critical.T * (1.0 + t), critical.rho * (1.0 + delta)
        self._wanted = np.array(reference.linear(self._T, self._rho))
        doubt = np.hypot(1.0, _DOUBTFUL / distance(t, delta))
        doubt *= (1.0 + (np.maximum(t, 0.0) / 0.035) ** 4) * (1.0 + (delta / 0.38) ** 8)
        self._weights = 1.0 / (self._wanted * np.array(_SCALES)[:, None] * doubt)
        self._backgrounds = self._background_columns()

    def _samples(self, reference: Surface, depth: float, B0: float) -> tuple[Vector, Vector]:
        rows = np.concatenate(
            [-depth * np.linspace(1.0, 0.1, 7) ** 2, 0.06 * np.linspace(0.08, 1.0, 13) ** 2.5]
        )
        t, delta = np.meshgrid(rows, np.linspace(-0.45, 0.45, 23), indexing="ij")
        liquid, vapor = reference.dome(reference.critical.T * (1.0 + t)) / reference.critical.rho - 1.0
        own = 1.06 * B0 * np.abs(t) ** BETA
        outside = (delta > np.fmax(liquid, own) + _CLEARANCE) | (delta < np.fmin(vapor, -own) - _CLEARANCE)
        return t[(t > 0.0) | outside], delta[(t > 0.0) | outside]

    def _surface(self, x: Vector, background: Vector) -> Surface:
        own = crossover.Constants(**_constants(self._fluid, Unknowns(*x)), eta=ETA_1990, is_1987=False)
        polynomials = Background.model_construct(A=list(background[:4]), mu=list(background[4:]))
        critical = self._fluid.critical
        return Surface(crossover.potential, scaled_parameters(critical, polynomials, own), critical)

    def _background_columns(self) -> Vector:
        """What each constant of the background adds to the residuals, which are linear in them."""
        found = [self._gaps(self._surface(np.array(self.prior), row)) for row in np.eye(9, 8)]
        return np.nan_to_num(np.array(found[:-1]) - found[-1]).T

    def _gaps(self, surface: Surface) -> Vector:
        return ((surface.linear(self._T, self._rho) - self._wanted) * self._weights).ravel()

    def _background(self, gaps: Vector) -> Any:
        """The constants that are best for these gaps of the critical part, outliers counting for less."""
        found = np.isfinite(gaps)
        columns, gaps, weights = self._backgrounds[found], gaps[found], np.ones(found.sum())
        for _ in range(4):
            weighted = columns.T * weights
            background = -np.linalg.lstsq(weighted @ columns, weighted @ gaps, rcond=1e-15)[0]
            weights = 1.0 / np.hypot(1.0, gaps + columns @ background)
        return background

    def solve(self, x: Vector) -> tuple[Vector, Vector]:
        """The residuals, and the background that goes with these constants."""
        surface = self._surface(x, np.zeros(8))
        gaps, rho_c = self._gaps(surface), self._fluid.critical.rho
        background = self._background(gaps)
        dome = surface.dome(self._T_dome, rho_c + 1.05 * (self._dome - rho_c)) - self._dome
        misses = np.append(
            np.nan_to_num(gaps + self._backgrounds @ background, nan=_NO_SOLUTION),
            np.nan_to_num(dome / (rho_c * _DOME_SCALE), nan=_NO_DOME),
        )
        softened = misses * np.sqrt(2.0 / (1.0 + np.hypot(1.0, misses)))  # squared, the soft L1 loss
        return np.append(softened, (x - self.prior) / self._spread), background


def fit_core(fluid: Reference, caution: float = 1.0) -> dict[str, Any]:
    """The [core] section. `caution` scales the pull of the priors."""
    problem = _Problem(fluid, caution)
    x = least_squares(
        lambda x: problem.solve(x)[0],
        problem.prior,
        bounds=(_LOWEST, _HIGHEST),
        x_scale=_SPREAD,
        diff_step=1e-5,
        ftol=1e-4,
        max_nfev=40,
    ).x
    background = [rounded(value, _DIGITS) for value in problem.solve(x)[1]]
    constants = {name: rounded(value, _DIGITS) for name, value in _constants(fluid, Unknowns(*x)).items()}
    return {"constants": constants, "background": {"A": background[:4], "mu": background[4:]}}
