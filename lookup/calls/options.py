"""Turn a caller's choice of inputs and phases into the request that the kernels take."""

import functools
from typing import Any

from lookup.kernels import codes, pairs
from lookup.kernels.codes import Phase
from lookup.properties import PAIRS

INPUTS = ("T", "rho", "p", "h", "s", "u", "quality")
# Keyed by which inputs are None: the pair's code, and where its two values stand among the inputs.
SIGNATURES = {
    tuple(name not in pair for name in INPUTS): (code, *map(INPUTS.index, pair))
    for pair, code in PAIRS.items()
}
ON_ERROR = ("raise", "nan")
_CHOOSING = [pair for pair, code in PAIRS.items() if code == codes.P_T or pairs.has_several_roots(code)]


def _listed(names: Any) -> str:
    return ", ".join(f"({a}, {b})" for a, b in names)


def no_such_pair(given: tuple[Any, ...]) -> ValueError:
    named = ", ".join(name for name, value in zip(INPUTS, given, strict=True) if value is not None)
    return ValueError(f"state() takes one input pair, not ({named}). The pairs are {_listed(PAIRS)}")


def _side(option: str, phase: Any) -> int:
    if phase is None:
        return 0
    chosen = (
        Phase.__members__.get(phase.upper().replace("VAPOUR", "VAPOR")) if isinstance(phase, str) else phase
    )
    if chosen not in (Phase.LIQUID, Phase.VAPOR):
        raise ValueError(f"{option} must be 'liquid' or 'vapor', not {phase!r}")
    return int(chosen)


@functools.cache
def request_for(pair: int, phase: Phase | str | None, impose: Phase | str | None, mixed: bool) -> int:
    """Raises ValueError if the options do not suit the pair or the fluid."""
    if phase is not None and pair not in map(PAIRS.get, _CHOOSING):
        raise ValueError(
            f"phase= applies to the pairs {_listed(_CHOOSING)}; every other pair fixes the phase itself"
        )
    if impose is not None and pairs.is_saturated(pair):
        raise ValueError("impose= does not go with a quality, whose states are in equilibrium")
    if mixed and impose is not None:
        raise ValueError("impose= is for pure fluids: a mixture has no metastable states here")
    if mixed and pairs.is_saturated(pair) and pairs.has_several_roots(pair):
        raise ValueError("a mixture takes a quality with T or with p, and not with rho, h or s")
    return pair + pairs.CHOICE * _side("phase", phase) + pairs.IMPOSED * _side("impose", impose)
