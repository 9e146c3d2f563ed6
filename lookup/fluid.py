"""The calls that tables and exact models share."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lookup.calls.arrays import as_doubles
from lookup.calls.options import ON_ERROR, SIGNATURES, no_such_pair, request_for
from lookup.calls.query import Query, composition, property_names
from lookup.calls.quick import Detached, read_solved, solve_short
from lookup.calls.solver import Solver
from lookup.errors import StateError
from lookup.kernels import codes, layout
from lookup.kernels.codes import Phase
from lookup.kernels.entries import solve_one, solve_saturated
from lookup.kernels.pairs import CHOICE
from lookup.models.definition import PureFluid
from lookup.state import (
    CriticalPoint,
    Saturation,
    State,
    TriplePoint,
    UnavailableError,
    partial_state,
    scalar_state,
)

_ENVELOPE = {None: codes.LIQUID, "bubble": codes.LIQUID, "dew": codes.VAPOR, "retrograde": codes.RETROGRADE}
_SCALARS = (float, int, np.float32, np.integer)


class Fluid(Solver):
    """A table or an exact model. It is immutable, safe to share between threads, and picklable.

    All values are SI and per mass.
    """

    model: "Fluid"

    @property
    def handle(self) -> NDArray[np.float64]:
        """The first argument of the functions in `lookup.jit`, for use in this process."""
        self._load(self._links)
        return self.image.array

    def _constant(self, name: str) -> Any:
        if not isinstance(self.definition, PureFluid):
            raise UnavailableError(f"{self.name} is a mixture, and has no single {name}")
        if (value := getattr(self.definition, name)) is None:
            raise UnavailableError(f"the fluid file or store of {self.name} does not give its {name}")
        return value

    @property
    def molar_mass(self) -> float:
        """A pure fluid's molar mass, in kg/mol."""
        return float(self._constant("molar_mass"))

    @property
    def gas_constant(self) -> float:
        """A pure fluid's specific gas constant in J/(kg K), as its own equation has it."""
        self._constant("molar_mass")
        return float(self.image.numbers[layout.GAS_CONSTANT])

    @property
    def acentric_factor(self) -> float:
        """A pure fluid's acentric factor."""
        return float(self._constant("acentric_factor"))

    @property
    def p_range(self) -> tuple[float, float]:
        """A pure fluid's lowest pressure in range, and the highest that its equation holds for, in Pa."""
        valid = max(self._constant("validity").pressure.value, default=None)
        if (high := getattr(self.definition, "highest_pressure", None) or valid) is None:
            high = self.model.state(
                T=self.T_range[1], rho=float(self.definition.range.densest_at(self.T_range[1]))
            ).p
        return self.model.state(T=self.T_range[0], rho=self.rho_range[0]).p, high

    def triple_point(self) -> TriplePoint:
        """A pure fluid's triple point, whether or not the model's range reaches it."""
        point = self._constant("triple_point")
        return TriplePoint(point.T, point.p)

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
        impose: Phase | str | None = None,
        out: Mapping[str, NDArray[Any]] | None = None,
        threads: int = 1,
    ) -> Any:
        """The equilibrium state at one input pair, and for a mixture at the mole fraction `x`.

        Give two of `T` (K), `rho` (kg/m3), `p` (Pa), `h` and `u` (J/kg), `s` (J/(kg K)) and `quality`.
        Floats give a `State` of floats, arrays broadcast, and DataArrays give an xarray Dataset.

        Parameters
        ----------
        props
            Compute only these properties. Derivatives are named like ``"d(rho)/d(h)|p"``,
            ``"d(d(p)/d(rho)|s)/d(rho)|s"`` and, along the saturation curve, ``"d(h)/d(p)|sigma"``.
        on_error
            "raise" raises `StateError` if any point fails. "nan" gives that point NaN and its status.
        exact
            Solve the model instead of interpolating.
        phase
            "liquid" or "vapor": the side to take where (p, T) lies on the saturation line. Where several
            states share the inputs, as they may with (T, h), the densest or the thinnest.
        impose
            "liquid" or "vapor": stay in that phase past saturation, as a metastable state.
        out
            Arrays to write into, by property name. Their names count as `props`.
        threads
            How many threads share a large batch. The results do not depend on it.
        """
        signature = SIGNATURES.get(
            (T is None, rho is None, p is None, h is None, s is None, u is None, quality is None)
        )
        given = (T, rho, p, h, s, u, quality)
        if signature is None:
            raise no_such_pair(given)
        request, first, second = signature
        a, b, fluid, mixed = given[first], given[second], self.model if exact else self, self._mixed
        if phase is not None or impose is not None or mixed:
            request = request_for(request, phase, impose, mixed)
        if request not in fluid._loaded:
            fluid._load_request(request)
        if props is not None:
            props = property_names(props)
        if out is None and threads == 1 and on_error in ON_ERROR and props != ():
            if (
                isinstance(a, _SCALARS)
                and isinstance(b, _SCALARS)
                and (isinstance(x, _SCALARS) if mixed else x is None)
            ):
                values = solve_one(fluid.image.address, request, float(a), float(b), float(x or 0.0))
                if values[-1] <= codes.EXACT or on_error == "nan":
                    state = scalar_state(values, (fluid, request, a, b, x))
                    return state if props is None else partial_state(state, props)
            elif x is None and not mixed and (few := solve_short(fluid, request, a, b, props)) is not None:
                return few
        asked = Query(fluid, request, a, b, x)
        if hasattr(a, "dims") or hasattr(b, "dims") or hasattr(x, "dims"):
            from lookup.calls.labelled import labelled_state

            options = {"on_error": on_error, "phase": phase, "impose": impose, "out": out, "threads": threads}
            return labelled_state(fluid, asked.inputs(), props=props, **options)
        return asked.solve(props, on_error, out, threads)

    def _read(self, state: State, name: str) -> Any:
        """One more property of a state that this fluid gave."""
        if state._values and not self._mixed:
            return read_solved(self, state, name)
        return Query(*state._query or ()).solve(name, "nan")[name]

    def _pickled_query(self, state: State) -> tuple[Any, ...]:
        """An array of states takes its fluid along. A scalar state takes only what it needs."""
        asked = Query(*state._query or ())
        if np.ndim(state.T):
            return asked
        return (Detached.of(self, asked.solve(self.properties, "nan").as_dict()),)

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
        pair, value = (codes.P_SATURATED, p) if T is None else (codes.T_SATURATED, T)
        if (
            isinstance(value, _SCALARS)
            and x is None
            and props is None
            and not self._mixed
            and on_error in ON_ERROR
        ):
            if pair not in fluid._loaded:
                fluid._load_request(pair)
            first, second = solve_saturated(fluid.image.address, pair, float(value))
            if first[-1] <= codes.EXACT >= second[-1]:
                liquid = scalar_state(first, (fluid, pair, value, float(codes.LIQUID), None))
                vapor = scalar_state(second, (fluid, pair, value, float(codes.VAPOR), None))
                return tuple.__new__(Saturation, (liquid.T, liquid.p, liquid, vapor))
        inputs = {name: value for name, value in (("T", T), ("p", p), ("x", x)) if value is not None}
        if any(hasattr(value, "dims") for value in inputs.values()):
            from lookup.calls.labelled import labelled_saturation

            return labelled_saturation(fluid, inputs, props=props, kind=kind, on_error=on_error)
        pair += CHOICE * _ENVELOPE[kind]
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
        point = self.definition.critical_point(fraction)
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
