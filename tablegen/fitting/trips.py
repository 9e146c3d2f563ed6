"""Send solved states back through an input pair, and judge what returns."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lookup import Phase, State, Status
from lookup.fluid import Fluid
from lookup.kernels.pairs import has_several_roots
from lookup.properties import PAIRS
from tablegen.fitting.targets import Array

_ROUNDINGS = 20 * np.finfo(float).eps
_T_TOLERANCE, _RHO_TOLERANCE = 1e-9, 1e-8


class Trip(NamedTuple):
    """Masks over the states.

    `wrong` ones came back at another T or rho, and `misplaced` ones in another phase. `unsettled` ones are
    excused from either, because the last bits of their inputs decide their phase.
    """

    failed: NDArray[np.bool_]
    wrong: NDArray[np.bool_]
    misplaced: NDArray[np.bool_]
    unsettled: NDArray[np.bool_]


def resolution(state: State, pair: tuple[str, str], name: str) -> Array:
    """The relative change in T or rho that a few roundings of the inputs make: the conditioning limit."""
    energy = abs(state.h) + state.T * abs(state.s)
    sizes = {"h": energy, "u": energy + state.T * state.cv, "s": abs(state.s) + state.cv, "quality": 0.0}
    total = np.zeros(len(state.T))
    for one, other in (pair, pair[::-1]):
        if name not in pair and one != "quality":
            slope = state.derivative(name, one, "sigma" if other == "quality" else other)
            total += _ROUNDINGS * sizes.get(one, state[one]) * np.abs(slope) / state[name]
    return np.nan_to_num(total, nan=np.inf, posinf=np.inf)


def _same_inputs(fluid: Fluid, forward: State, back: State, pair: tuple[str, str]) -> NDArray[np.bool_]:
    """Whether another state has the same inputs, as closely as the surface gives them."""
    again = fluid.state(T=back.T, rho=back.rho, on_error="nan")
    energy = forward.T * np.minimum(forward.cv, again.cv)
    scales = {"h": energy, "u": energy, "s": energy / forward.T, "p": forward.p + forward.rho * forward.w**2}
    names = [name for name in pair if name != "quality"]
    same = np.all([abs(again[n] - forward[n]) <= 1e-8 * scales.get(n, forward[n]) for n in names], axis=0)
    if "quality" not in pair:
        return same
    # Just below Tc a line of quality is so steep that it is enough to meet the input within 1e-11 of T.
    Tc, name = fluid.critical_point().T, names[0]
    T = np.minimum(np.outer([1.0 - 1e-11, 1.0 + 1e-11], back.T), Tc)
    colder, warmer = fluid.state(T=T, quality=forward.quality, on_error="nan")[name] - forward[name]
    return same | (colder * warmer <= 0.0) | (abs(back.T / Tc - 1.0) < 1e-10)


def _is_near(forward: State, back: State, in_T: Any, in_rho: Any) -> NDArray[np.bool_]:
    return (abs(back.T / forward.T - 1.0) < in_T) & (abs(back.rho / forward.rho - 1.0) < in_rho)


def _judge(fluid: Fluid, forward: State, back: State, pair: tuple[str, str], margin: float) -> Trip:
    Tc, inputs = fluid.critical_point().T, {name: forward[name] for name in pair}
    in_T, in_rho = margin * resolution(forward, pair, "T"), margin * resolution(forward, pair, "rho")
    edges = fluid.saturation(T=np.minimum(forward.T, Tc), props="rho", on_error="nan")
    from_dome = np.minimum(
        abs(forward.rho / edges.liquid.rho - 1.0), abs(forward.rho / edges.vapor.rho - 1.0)
    )
    unsettled, ambiguous = (Tc >= forward.T) & (from_dome <= in_rho), back.status == Status.AMBIGUOUS
    vague = (in_rho > _RHO_TOLERANCE) & (pair == ("T", "h"))  # a thin gas's h says next to nothing of rho
    in_T, in_rho = np.maximum(in_T, _T_TOLERANCE), np.where(vague, np.inf, np.maximum(in_rho, _RHO_TOLERANCE))
    right, excused = _is_near(forward, back, in_T, in_rho), ambiguous & unsettled
    misplaced = right & ~vague & (back.phase != forward.phase) & (abs(forward.T / Tc - 1.0) > 1e-9)
    right &= ~vague | _same_inputs(fluid, forward, back, pair)
    if has_several_roots(PAIRS[pair]):
        dense, thin = (fluid.state(**inputs, phase=side, on_error="nan") for side in ("liquid", "vapor"))
        name, slack = ("T", in_T) if "quality" in pair else ("rho", in_rho)
        low, high = np.minimum(dense[name], thin[name]), np.maximum(dense[name], thin[name])
        several = (
            (low < high) & (low <= forward[name] * (1.0 + slack)) & (forward[name] * (1.0 - slack) <= high)
        )
        several &= _same_inputs(fluid, forward, dense, pair) & _same_inputs(fluid, forward, thin, pair)
        right, excused = right | (ambiguous & several), ambiguous
    if pair == ("rho", "p"):
        right |= (forward.dp_dT <= 0.0) & (back.T > forward.T) & _same_inputs(fluid, forward, back, pair)
    failed = (back.status > Status.EXACT) & ~excused
    return Trip(failed, ~failed & ~right & ~unsettled, misplaced & ~unsettled, unsettled)


def round_trip(fluid: Fluid, forward: State, pair: tuple[str, str], margin: float = 1.0) -> Trip:
    """Judge those states of a pure fluid that a pair can describe.

    Where states share their inputs, the original must lie between the thinnest and the densest, and both
    must have those inputs. Cold water's (rho, p) has a warmer twin, which is the one that returns.
    `margin` multiplies the `resolution`, for equations whose terms cancel and so round more coarsely.
    """
    boiling = forward.phase == Phase.TWO_PHASE
    used = np.flatnonzero(boiling if "quality" in pair else ~boiling | (pair != ("p", "T")))
    back = fluid.state(**{name: forward[name][used] for name in pair}, on_error="nan")
    sent = State({name: forward[name][used] for name in ("T", "rho")})
    doubtful = ~_is_near(sent, back, _T_TOLERANCE, _RHO_TOLERANCE) | (back.phase != forward.phase[used])
    again = fluid.state(T=sent.T[doubtful], rho=sent.rho[doubtful])
    verdicts = np.zeros((len(Trip._fields), len(boiling)), bool)
    with np.errstate(all="ignore"):
        found = State({name: values[doubtful] for name, values in back.as_dict().items()})
        verdicts[:, used[doubtful]] = _judge(fluid, again, found, pair, margin)
    return Trip(*verdicts)
