"""The calls that tables and exact models share."""

import operator
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from lookup import query
from lookup.errors import StateError
from lookup.image import Image
from lookup.kernels import codes
from lookup.kernels.block import WANTS_COMPOSITION
from lookup.kernels.codes import Phase, Status
from lookup.kernels.entries import solve_one
from lookup.kernels.flash import PAIR_MASK, PHASE_UNIT
from lookup.properties import MIXTURE, PAIRS, PROPERTIES, THERMODYNAMIC, Property, describe
from lookup.query import Query, as_doubles
from lookup.state import CriticalPoint, Saturation, State

if TYPE_CHECKING:
    from lookup.exact import Model

_INPUTS = ("T", "rho", "p", "h", "s", "u", "quality")
# Keyed by which inputs are None: the pair's code, and where its two values stand among the inputs.
_SIGNATURES = {
    tuple(name not in pair for name in _INPUTS): (code, *map(_INPUTS.index, pair))
    for pair, code in PAIRS.items()
}
_PAIR_NAMES = {code: pair for pair, code in PAIRS.items()} | {
    codes.T_SATURATED: ("T",),
    codes.P_SATURATED: ("p",),
}
_PHASES, _STATUSES = tuple(Phase), tuple(Status)
_ENVELOPE = {None: codes.LIQUID, "bubble": codes.LIQUID, "dew": codes.VAPOR, "retrograde": codes.RETROGRADE}
_REASONS = {
    Status.OUT_OF_RANGE: "has no solution in range",
    Status.BAD_INPUT: "is not a physical input (NaN, inf, not positive, or a fraction outside 0 to 1)",
    Status.NOT_CONVERGED: "did not converge",
    Status.AMBIGUOUS: "lies on the saturation line, so it is ambiguous: pass phase='liquid' or 'vapor'",
}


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
        plain = props is None and out is None and threads == 1 and (on_error == "raise" or on_error == "nan")
        if (
            plain
            and isinstance(a, float)
            and isinstance(b, float)
            and (isinstance(x, float) if self._mixed else x is None)
        ):
            r = object.__new__(State)  # filled in place: a dictionary would double the cost of this call
            (
                r.T,
                r.rho,
                r.p,
                r.u,
                r.h,
                r.s,
                r.a,
                r.g,
                r.cv,
                r.cp,
                r.w,
                r.dp_drho,
                r.dp_dT,
                r.quality,
                label,
                status,
            ) = solve_one(fluid.image.address, kind, a, b, x or 0.0)
            if status <= codes.EXACT or on_error == "nan":
                r.phase, r.status, r._others, r._query = (
                    _PHASES[label],
                    _STATUSES[status],
                    {},
                    (fluid, kind, a, b, x),
                )
                return r
        if any(hasattr(value, "dims") for value in (a, b, x)):
            from lookup.labelled import labelled_state

            inputs = dict(zip(_PAIR_NAMES[kind & PAIR_MASK], (a, b), strict=True)) | (
                {} if x is None else {"x": x}
            )
            return labelled_state(
                fluid, inputs, props=props, on_error=on_error, phase=phase, out=out, threads=threads
            )
        return fluid._solve(Query(fluid, kind, a, b, x), props, on_error, out, threads)

    def _requested(
        self, props: Iterable[str] | str | None, out: Mapping[str, Any] | None
    ) -> dict[str, Property]:
        if out is not None and not isinstance(out, Mapping):
            raise TypeError("out must map property names to arrays")
        if props is None and out is None:
            return THERMODYNAMIC
        names = [*([props] if isinstance(props, str) else () if props is None else props), *(out or ())]
        if not names:
            raise ValueError("props is empty: name at least one property")
        properties = {name: describe(name) for name in names}
        self.model.load_properties(properties)
        return properties

    def _composition(self, x: Any) -> NDArray[np.float64]:
        if (x is None) == self._mixed:
            problem = (
                "is a mixture: give its mole fraction x" if x is None else "is a pure fluid: it takes no x"
            )
            raise ValueError(f"{self.name} {problem}")
        return as_doubles("x", 0.0 if x is None else x)

    def _solve(
        self,
        asked: Query,
        props: Iterable[str] | str | None,
        on_error: str,
        out: Mapping[str, NDArray[Any]] | None = None,
        threads: int = 1,
    ) -> State:
        if on_error not in ("raise", "nan"):
            raise ValueError(f"on_error must be 'raise' or 'nan', not {on_error!r}")
        if operator.index(threads) < 1:
            raise ValueError(f"threads must be at least 1, not {threads}")
        pair = asked.kind & PAIR_MASK
        if pair not in self._loaded:
            self._load_kernels(pair)
        properties = self._requested(props, out)
        names = (*_PAIR_NAMES[pair], "side")[:2]
        arrays = [as_doubles(names[0], asked.a), as_doubles(names[1], asked.b), self._composition(asked.x)]
        lazy = properties is THERMODYNAMIC
        a, b, x = (
            array.copy()
            if lazy or any(np.may_share_memory(array, o) for o in (out or {}).values())
            else array
            for array in arrays
        )
        inputs = dict(zip(_PAIR_NAMES[pair], (a, b), strict=False)) | ({"x": x} if self._mixed else {})
        shape = query.common_shape(inputs)
        composition = self._mixed and not properties.keys().isdisjoint([*MIXTURE, "valid"])
        outcome = query.run(
            self.image,
            asked.kind + WANTS_COMPOSITION * composition,
            (a, b, x),
            shape,
            properties,
            out or {},
            threads,
        )
        if outcome.failed and on_error == "raise":
            raise StateError(self._failure(outcome, inputs))
        return State(
            outcome.values, Query(self, asked.kind, a, b, x if self._mixed else None) if lazy else None
        )

    def _recompute(self, asked: tuple[Any, ...], name: str) -> Any:
        """One more property of an earlier query."""
        return self._solve(Query(*asked), name, "nan")[name]

    def _failure(self, outcome: query.Outcome, inputs: Mapping[str, NDArray[np.float64]]) -> str:
        index = tuple(int(i) for i in np.unravel_index(outcome.first_failed, outcome.shape))
        point = ", ".join(
            f"{name}={np.broadcast_to(v, outcome.shape)[index].item()!r}" for name, v in inputs.items()
        )
        place = f" at index {index[0] if len(index) == 1 else index}" if index else ""
        units = ("Tc(x)", "rho_c(x), x 0 to 1") if self._mixed else ("K", "kg/m3")
        reason = Status(outcome.reason)
        return (
            f"{outcome.failed} of {np.prod(outcome.shape, dtype=int)} states failed. "
            f"The first{place} ({point}) {_REASONS[reason]} [{reason.name}]. "
            f"{self.name} covers T {self.T_range[0]:g} to {self.T_range[1]:g} {units[0]}, "
            f"rho {self.rho_range[0]:g} to {self.rho_range[1]:g} {units[1]}"
            + (
                "; saturation ends at the critical point."
                if len(inputs.keys() - {"x", "quality"}) == 1
                else "."
            )
        )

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
        """The coexisting phases at a temperature or a pressure, up to the critical point itself.

        For a mixture, `kind` says which phase has the composition `x`: the liquid ("bubble", the
        default) or the vapour ("dew"). The other is the first trace of the new phase, with its own `x`.
        Where a branch is met twice, "retrograde" gives the point nearer the critical line.
        """
        if (T is None) == (p is None):
            raise ValueError("saturation() takes either T or p")
        if kind not in _ENVELOPE or (kind is not None and not self._mixed):
            raise ValueError(f"kind is 'bubble', 'dew' or 'retrograde', and for mixtures alone; not {kind!r}")
        fluid = self.model if exact else self
        inputs = {name: value for name, value in (("T", T), ("p", p), ("x", x)) if value is not None}
        if any(hasattr(value, "dims") for value in inputs.values()):
            from lookup.labelled import labelled_saturation

            return labelled_saturation(fluid, inputs, props=props, kind=kind, on_error=on_error)
        pair, value = (codes.P_SATURATED, p) if T is None else (codes.T_SATURATED, T)
        pair += PHASE_UNIT * _ENVELOPE[kind]
        if props is not None:
            props = ["T", "p", *([props] if isinstance(props, str) else props)]
        liquid, vapor = (
            fluid._solve(Query(fluid, pair, value, float(side), x), props, on_error)
            for side in (codes.LIQUID, codes.VAPOR)
        )
        return Saturation(liquid.T, liquid.p, liquid, vapor)

    def critical_point(self, x: Any = None) -> CriticalPoint:
        """The critical point; for a mixture, at the mole fraction or fractions `x`."""
        fraction = self._composition(x)
        if not ((fraction >= 0.0) & (fraction <= 1.0)).all():
            raise StateError("x must lie between 0 and 1")
        point = self.model.definition.critical_point(fraction)
        return CriticalPoint(*(value if fraction.ndim else float(value) for value in point))

    def pseudo_critical(self, *, p: Any, x: Any = None, on_error: str = "raise") -> State:
        """The state of greatest cp on each supercritical isobar."""
        from lookup.widom import pseudo_critical_state

        return pseudo_critical_state(self, as_doubles("p", p), x, on_error)

    def azeotrope(self, *, T: Any) -> Saturation:
        """A mixture's coexisting phases of equal composition. Raises `StateError` where there are none."""
        from lookup.mixing import azeotrope

        return azeotrope(self, as_doubles("T", T))

    def excess_enthalpy(self, *, p: Any, T: Any, x: Any, on_error: str = "raise") -> Any:
        """h less that of the unmixed components at the same p and T, in J per kg of mixture.

        The model forces zeta = x on the critical line, which distorts the heat of mixing: Jin et al.
        vouch for its order of magnitude only.
        """
        from lookup.mixing import excess_enthalpy

        return excess_enthalpy(self, p, T, x, on_error)
