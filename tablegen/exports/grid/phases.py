"""The values at a grid's nodes: of the stable state, or of one phase. All are finite.

Where the table has no finite value, a node gets a stand-in, and the layer counts each kind.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lookup import Phase, Status
from lookup.fluid import Fluid
from tablegen.dense.mesh import Array, Columns, Mesh
from tablegen.exports.grid.box import require_answers, require_finite

Mask = NDArray[np.bool_]

SPELT = {"vapor": "vapour", "liquid": "liquid"}
_OFF_CRITICAL = 1.0 + 1e-6  # times Tc
_HALVINGS = 24
_SHORT_OF_END = 0.02  # of the way back from where a metastable phase ends, since cp diverges at a spinodal


class Source(NamedTuple):
    """The properties to export. `constants` stand in for those that the fluid lacks."""

    fluid: Fluid
    x: float | None
    props: tuple[str, ...]
    constants: Mapping[str, float]

    @property
    def _asked(self) -> list[str]:
        names = dict.fromkeys([*self.props, "T", "rho", "p", "u", "quality", "phase", "status", "valid"])
        return [name for name in names if name not in self.constants]

    def _completed(self, found: Columns) -> Columns:
        return found | {name: np.full(found["T"].shape, value) for name, value in self.constants.items()}

    def at(self, **inputs: Any) -> Columns:
        """The states that `Fluid.state` gives for arrays; NaN where there is none."""
        return self._completed(
            self.fluid.state(**inputs, x=self.x, props=self._asked, on_error="nan").as_dict()
        )

    def saturated(self, **inputs: Any) -> dict[str, Columns]:
        """Both phases of a pure fluid at an array of T or of p."""
        found = self.fluid.saturation(**inputs, props=self._asked, on_error="nan")
        return {phase: self._completed(getattr(found, phase).as_dict()) for phase in ("liquid", "vapor")}

    def finite(self, found: Columns) -> Mask:
        return np.logical_and.reduce([np.isfinite(found[name]) for name in ("T", *self.props)])


class Layer(NamedTuple):
    """One set of columns over a mesh.

    The values break between the two `sides`. A `clipped` node lies past the layer's phase, and repeats the
    state in `limit`, which has one for each row. `counts` has the nodes of each kind that the report names.
    """

    columns: Columns
    sides: tuple[Mask, Mask]
    clipped: Mask
    limit: Columns
    counts: dict[str, int]


def _chosen(columns: Columns, where: Mask) -> Columns:
    return {name: values[where] for name, values in columns.items()}


def _put(columns: Columns, where: Mask, others: Columns) -> None:
    for name, values in others.items():
        columns[name][where] = values


def _on_isobars(mesh: Mesh) -> bool:
    """Whether the rows of the mesh are isobars. Otherwise they are isochores."""
    return "p" in mesh.axes


def stable_layer(source: Source, mesh: Mesh) -> Layer:
    """The equilibrium state at each node. Raises ValueError if one is out of the table's range."""
    inputs = mesh.inputs()
    found = source.at(**inputs)
    if (tied := found["status"] == Status.AMBIGUOUS).any():
        _put(found, tied, source.at(**_chosen(inputs, tied), phase="liquid"))
    require_answers(mesh, found)
    split = found["phase"] == Phase.TWO_PHASE
    counts = {"lie on the saturation line, and hold the liquid": int(tied.sum())}
    counts |= _mend_two_phases(source, found, split) | _mend_critical_point(source, mesh, found)
    require_finite(mesh, {name: found[name] for name in source.props})
    sides = split, ~split
    if _on_isobars(mesh) and not split.any():
        critical = source.fluid.critical_point(source.x)
        dense = found["rho"] > critical.rho
        sides = dense & (found["T"] < critical.T), ~dense & (inputs["p"] < critical.p)
    return Layer(found | mesh.nodes(), sides, np.zeros_like(split), {}, counts)


def _mend_two_phases(source: Source, found: Columns, split: Mask) -> dict[str, int]:
    """A boiling pure fluid has an infinite cp, and no viscosity or conductivity."""
    missing = [name for name in source.props if not np.isfinite(found[name][split]).all()]
    text = "hold two phases in equilibrium"
    if missing and not source.fluid.is_mixture:
        phases, quality = source.saturated(T=found["T"][split]), found["quality"][split]
        liquid, vapor = phases["liquid"], phases["vapor"]
        with np.errstate(invalid="ignore"):
            _put(found, split, {n: (1.0 - quality) * liquid[n] + quality * vapor[n] for n in missing})
        text += f"; their {', '.join(missing)} are stand-ins, the mean of the saturated phases' by mass"
    return {text: int(split.sum())}


def _mend_critical_point(source: Source, mesh: Mesh, found: Columns) -> dict[str, int]:
    """What diverges or vanishes there is taken from a state a little warmer."""
    critical = source.fluid.critical_point(source.x)
    singular = ~source.finite(found) & np.isclose(found["T"], critical.T, rtol=_OFF_CRITICAL - 1.0, atol=0.0)
    if singular.any():
        held = "p" if _on_isobars(mesh) else "rho"
        warmer = source.at(**{held: found[held][singular]}, T=critical.T * _OFF_CRITICAL)
        for name in source.props:
            own = found[name][singular]
            found[name][singular] = np.where(np.isfinite(own) & (own != 0.0), own, warmer[name])
    text = (
        "lie on the critical point; what is infinite or zero there has a stand-in, its value at 1.000001 Tc"
    )
    return {text: int(singular.sum())}


class _OnePhase(NamedTuple):
    """How far one phase of a pure fluid reaches along each row of a mesh."""

    source: Source
    mesh: Mesh
    phase: str

    @property
    def sign(self) -> float:
        """1 if the phase lies on the warm side of its limit, and -1 if on the cold side."""
        return -1.0 if self.phase == "liquid" and _on_isobars(self.mesh) else 1.0

    @property
    def rows(self) -> Columns:
        """The pressure or density of each."""
        held = "p" if _on_isobars(self.mesh) else "rho"
        return {held: self.mesh.inputs()[held][:, 0]}

    def _has_its_density(self, found: Columns) -> Mask:
        return (found["rho"] < self.source.fluid.critical_point().rho) == (self.phase == "vapor")

    def keeps(self, stable: Columns) -> Mask:
        """Which stable states stay as they are. Above the critical pressure, all do."""
        if not _on_isobars(self.mesh):
            return self.source.finite(stable) & (stable["phase"] != Phase.TWO_PHASE)
        above = stable["p"] >= self.source.fluid.critical_point().p
        return self.source.finite(stable) & (above | self._has_its_density(stable))

    def impose(self, found: Columns, inputs: Columns, where: Mask) -> Mask:
        """Put the metastable states in `found`, and return where there is one."""
        imposed, reached = self.source.at(**_chosen(inputs, where), impose=self.phase), where.copy()
        reached[where] = sound = self.source.finite(imposed) & self._has_its_density(imposed)
        _put(found, reached, _chosen(imposed, sound))
        return reached

    def continued(self, T: Array) -> tuple[Columns, Mask]:
        """The state on each row at a temperature, and whether the phase reaches it."""
        inputs = self.rows | {"T": T}
        found = self.source.at(**inputs)
        kept = self.keeps(found | inputs)
        return found, kept | self.impose(found, inputs, ~kept)

    def span(self) -> tuple[Array, Array]:
        """On each row, a temperature at which the phase is stable, and the furthest that it reaches."""
        fluid = self.source.fluid
        coldest, Tc = fluid.T_range[0], fluid.critical_point().T
        if _on_isobars(self.mesh):
            start = self.source.saturated(**self.rows)[self.phase]["T"]
        else:
            start = np.full_like(self.rows["rho"], np.clip(Tc * _OFF_CRITICAL, *fluid.T_range))
        inside, outside = start, np.full_like(start, coldest if self.sign > 0.0 else Tc)
        for _ in range(_HALVINGS):
            middle = 0.5 * (inside + outside)
            reached = self.continued(middle)[1]
            inside, outside = np.where(reached, middle, inside), np.where(reached, outside, middle)
        return start, inside

    def extend(self, found: Columns, kept: Mask) -> tuple[Mask, Columns]:
        """Continue the phase in `found`. Returns the nodes that it reaches, and each row's last state."""
        start, end = self.span()
        inputs, fast = self.mesh.inputs(), list(self.mesh.axes)[1]
        short_of_end = self.sign * (inputs[fast] - self.continued(end)[0][fast][:, None]) >= 0.0
        reached = self.impose(found, inputs, ~kept & short_of_end)
        # The limit must not fall short of a node that has a value, or h would turn back along the row.
        last_node = np.min(self.sign * found["T"], axis=1, where=kept | reached, initial=np.inf)
        backed_off = self.sign * (end + _SHORT_OF_END * (start - end))
        return reached, self.continued(self.sign * np.minimum(last_node, backed_off))[0]

    def other_limits(self) -> Iterable[Columns]:
        """For isobars that do not meet saturation within the table: states on its edge, best first."""
        source, p = self.source, self.rows["p"]
        critical, coldest = source.fluid.critical_point(), np.full_like(p, source.fluid.T_range[0])
        above = p * _OFF_CRITICAL >= critical.p
        for T in (critical.T, critical.T * _OFF_CRITICAL):
            yield source.at(p=p, T=np.where(above, T, np.nan))
        below = np.where(above, np.nan, coldest)
        yield source.at(p=p, T=below) if self.phase == "vapor" else source.saturated(T=below)["liquid"]


def phase_layer(source: Source, mesh: Mesh, stable: Layer, phase: str, metastable: bool) -> Layer:
    """One phase of a pure fluid, as far as saturation or, if `metastable`, as far as the model has it."""
    one = _OnePhase(source, mesh, phase)
    found = {name: values.copy() for name, values in stable.columns.items()}
    kept = one.keeps(found)
    reached, limits = np.zeros_like(kept), []
    if metastable:
        reached, last = one.extend(found, kept)
        limits.append(last)
    if _on_isobars(mesh):
        limits.append(source.saturated(**one.rows)[phase])
    regular = np.logical_or.reduce([source.finite(limit) for limit in limits])[:, None]
    if _on_isobars(mesh):
        limits.extend(one.other_limits())
    limit = {name: found[name][:, 0].copy() for name in limits[0]}  # the last resort: each row's first node
    for better in reversed(limits):
        _put(limit, source.finite(better), _chosen(better, source.finite(better)))
    clipped, name = ~(kept | reached), SPELT[phase]
    found = {key: np.where(clipped, limit[key][:, None], found[key]) for key in limit} | mesh.nodes()
    edge = f"last state of the metastable {name}" if metastable else f"saturated {name}"
    row = "isobar" if _on_isobars(mesh) else "isochore"
    missing = clipped & ~regular
    counts = {
        f"hold metastable {name}": int(reached.sum()),
        "hold liquid under tension, at a negative pressure": int((found["p"] < 0.0).sum()),
        f"are clipped: they repeat the {edge} on their {row}": int((clipped & ~missing).sum()),
        f"have no {name} on their {row} in the table; a state on its edge is the stand-in": int(
            missing.sum()
        ),
    }
    counts |= {text: count for text, count in stable.counts.items() if "critical point" in text}
    return Layer(found, (clipped, ~clipped), clipped, limit, counts)
