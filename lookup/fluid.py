"""The calls that tables and exact models share."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from lookup.calls.arrays import as_doubles
from lookup.calls.query import ON_ERROR, Query, composition, property_names
from lookup.errors import StateError
from lookup.kernels import codes
from lookup.kernels.codes import Phase
from lookup.kernels.entries import solve_one
from lookup.kernels.flashes.flash import PHASE_UNIT
from lookup.properties import PAIRS, PROPERTIES
from lookup.state import CriticalPoint, Saturation, State, partial_state, scalar_state
from lookup.systems.image import Image

if TYPE_CHECKING:
    from lookup.exact import Model

_INPUTS = ("T", "rho", "p", "h", "s", "u", "quality")
# Keyed by which inputs are None: the pair's code, and where its two values stand among the inputs.
_SIGNATURES = {
    tuple(name not in pair for name in _INPUTS): (code, *map(_INPUTS.index, pair))
    for pair, code in PAIRS.items()
}
_ENVELOPE = {None: codes.LIQUID, "bubble": codes.LIQUID, "dew": codes.VAPOR, "retrograde": codes.RETROGRADE}
_SCALARS = (float, int, np.float32, np.integer)


def _chosen_phase(phase: Phase | str, pair: int) -> int:
    if pair != codes.P_T:
        raise ValueError("phase= applies to the pair (p, T) alone; every other pair fixes the phase itself")
    chosen = (
        Phase.__members__.get(phase.upper().replace("VAPOUR", "VAPOR")) if isinstance(phase, str) else phase
    )
    if chosen not in (Phase.LIQUID, Phase.VAPOR):
        raise ValueError(f"phase must be 'liquid' or 'vapor', not {phase!r}")
    return int(chosen)


class Fluid:
    """Immutable, safe to share between threads, and picklable. All values are SI and per mass."""

    model: "Model"
    image: Image
    _mixed: bool
    _loaded: set[int]

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def _load_kernels(self, pair: int) -> None:
        """Load the units that a pair needs. Each is compiled the first time that anyone asks."""
        raise NotImplementedError

    @property
    def name(self) -> str:
        return self.model.definition.name

    @property
    def is_mixture(self) -> bool:
        return self._mixed

    @property
    def T_range(self) -> tuple[float, float]:
        """In K; for a mixture, in multiples of Tc(x)."""
        low, high = self.model.definition.range.T
        return low, high

    @property
    def rho_range(self) -> tuple[float, float]:
        """In kg/m3; for a mixture, in multiples of rho_c(x)."""
        low, high = self.model.definition.range.rho
        return low, high

    @property
    def properties(self) -> tuple[str, ...]:
        """The names that `props` takes for this fluid, besides first derivatives."""
        return tuple(name for name in PROPERTIES if self.model.lacks(name) is None)

    @property
    def handle(self) -> NDArray[np.float64]:
        """The first argument of the functions in `lookup.jit`, for use in this process."""
        for pair in PAIRS.values():
            self._load_kernels(pair)
        self.model.load_properties(self.properties)
        return self.image.array

    def state(
        self,
        *,
        T: Any = None,
        rho: Any = None,
        p: Any = None,
        h: Any = None,
        s: Any = None,
        u: Any = None,
        quality: Any = None,
        x: Any = None,
        props: Iterable[str] | str | None = None,
        on_error: str = "raise",
        exact: bool = False,
        phase: Phase | str | None = None,
        out: Mapping[str, NDArray[Any]] | None = None,
        threads: int = 1,
    ) -> Any:
        """The equilibrium state at one input pair, and for a mixture at the mole fraction `x`.

        Floats give a `State` of floats, arrays broadcast, and DataArrays give an xarray Dataset.

        Parameters
        ----------
        props
            Compute only these properties. A first derivative is named like ``"d(rho)/d(h)|p"``.
        on_error
            "raise" raises `StateError` if any point fails. "nan" gives that point NaN and its status.
        exact
            Solve the model instead of interpolating.
        phase
            "liquid" or "vapor": the side to take where (p, T) lies on the saturation line.
        out
            Arrays to write into, by property name. Their names count as `props`.
        threads
            How many threads share a large batch. The results do not depend on it.
        """
        signature = _SIGNATURES.get(
            (T is None, rho is None, p is None, h is None, s is None, u is None, quality is None)
        )
        given = (T, rho, p, h, s, u, quality)
        if signature is None:
            named = ", ".join(name for name, value in zip(_INPUTS, given, strict=True) if value is not None)
            pairs = ", ".join(f"({a}, {b})" for a, b in PAIRS)
            raise ValueError(f"state() takes one input pair, not ({named}). The pairs are {pairs}")
        kind, a, b = signature[0], given[signature[1]], given[signature[2]]
        fluid = self.model if exact else self
        if kind not in fluid._loaded:
            fluid._load_kernels(kind)
        if phase is not None:
            kind += PHASE_UNIT * _chosen_phase(phase, kind)
        if (
            isinstance(a, _SCALARS)
            and isinstance(b, _SCALARS)
            and (isinstance(x, _SCALARS) if self._mixed else x is None)
            and (out is None and threads == 1 and on_error in ON_ERROR)
        ):
            values = solve_one(fluid.image.address, kind, float(a), float(b), float(x or 0.0))
            if values[-1] <= codes.EXACT or on_error == "nan":
                if props is None:
                    return scalar_state(values, (fluid, kind, a, b, x))
                props = property_names(props)
                if (state := partial_state(values, props)) is not None:
                    return state
        asked = Query(fluid, kind, a, b, x)
        if hasattr(a, "dims") or hasattr(b, "dims") or hasattr(x, "dims"):
            from lookup.calls.labelled import labelled_state

            return labelled_state(
                fluid, asked.inputs(), props=props, on_error=on_error, phase=phase, out=out, threads=threads
            )
        return asked.solve(props, on_error, out, threads)

    def _recompute(self, asked: tuple[Any, ...], name: str) -> Any:
        """One more property of an earlier query."""
        return Query(*asked).solve(name, "nan")[name]

    def saturation(
        self,
        *,
        T: Any = None,
        p: Any = None,
        x: Any = None,
        kind: str | None = None,
        props: Iterable[str] | str | None = None,
        on_error: str = "raise",
        exact: bool = False,
    ) -> Saturation:
        """The coexisting phases at a temperature or a pressure. A pure fluid's meet at the critical point.

        For a mixture, `kind` says which phase has the composition `x`: the liquid ("bubble", the
        default) or the vapour ("dew"). The other is the first trace of the new phase, with its own `x`.
        Where a branch is met twice, "retrograde" gives the point nearer the critical line. A mixture's
        critical point itself is no split, and is out of range.
        """
        if (T is None) == (p is None):
            raise ValueError("saturation() takes either T or p")
        if kind not in _ENVELOPE or (kind is not None and not self._mixed):
            raise ValueError(f"kind is 'bubble', 'dew' or 'retrograde', and for mixtures alone; not {kind!r}")
        fluid = self.model if exact else self
        inputs = {name: value for name, value in (("T", T), ("p", p), ("x", x)) if value is not None}
        if any(hasattr(value, "dims") for value in inputs.values()):
            from lookup.calls.labelled import labelled_saturation

            return labelled_saturation(fluid, inputs, props=props, kind=kind, on_error=on_error)
        pair, value = (codes.P_SATURATED, p) if T is None else (codes.T_SATURATED, T)
        pair += PHASE_UNIT * _ENVELOPE[kind]
        if props is not None:
            props = ("T", "p", *property_names(props))
        liquid, vapor = (
            Query(fluid, pair, value, float(side), x).solve(props, on_error)
            for side in (codes.LIQUID, codes.VAPOR)
        )
        return Saturation(liquid.T, liquid.p, liquid, vapor)

    def critical_point(self, x: Any = None) -> CriticalPoint:
        """The critical point; for a mixture, at the mole fraction or fractions `x`."""
        fraction = composition(self, x)
        if not ((fraction >= 0.0) & (fraction <= 1.0)).all():
            raise StateError("x must lie between 0 and 1")
        point = self.model.definition.critical_point(fraction)
        return CriticalPoint(*(value if fraction.ndim else float(value) for value in point))

    def pseudo_critical(self, *, p: Any, x: Any = None, on_error: str = "raise") -> State:
        """The state of greatest cp on each supercritical isobar."""
        from lookup.calls.widom import pseudo_critical_state

        return pseudo_critical_state(self, as_doubles("p", p), x, on_error)

    def azeotrope(self, *, T: Any) -> Saturation:
        """A mixture's coexisting phases of equal composition. Raises `StateError` where there are none."""
        from lookup.calls.mixing import azeotrope

        return azeotrope(self, as_doubles("T", T))

    def excess_enthalpy(self, *, p: Any, T: Any, x: Any, on_error: str = "raise") -> Any:
        """h less that of the unmixed components at the same p and T, in J per kg of mixture.

        The model forces zeta = x on the critical line, which distorts the heat of mixing: Jin et al.
        vouch for its order of magnitude only.
        """
        from lookup.calls.mixing import excess_enthalpy

        return excess_enthalpy(self, p, T, x, on_error)
