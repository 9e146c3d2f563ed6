"""Fluid files of the reference family: a multiparameter equation alone, with its classical critical point."""

import copy
from typing import Any, ClassVar

import numpy as np

from lookup.errors import ModelError
from lookup.kernels.families import reference
from lookup.kernels.machine.compiler import Routine
from lookup.models import coolprop, library, transport
from lookup.models.definition import Line, PureFluid, Vector
from lookup.models.equation import Equation

_STEP = 1e-3  # K; the width of a jump in a polyline


def _lower(line: dict[str, list[float]], part: dict[str, list[float]]) -> dict[str, list[float]]:
    """The lower of two polylines against T, over the first one's temperatures."""
    T = np.unique([*line["T"], *part["T"], part["T"][0] - _STEP, part["T"][-1] + _STEP])
    T = T[(line["T"][0] <= T) & (line["T"][-1] >= T)]
    values = (np.interp(T, each["T"], each["value"], np.inf, np.inf) for each in (line, part))
    return {"T": T.tolist(), "value": np.minimum(*values).tolist()}


class Reference(PureFluid, family="reference"):
    """In a file, `reference` may name a fluid of CoolProp, which then supplies every key that is left out.

    `no_core` says why the fluid has no wide model.
    """

    potential: ClassVar[Routine] = reference.potential

    reference: Equation
    no_core: Line | None = None

    @classmethod
    def expand(cls, contents: dict[str, Any]) -> dict[str, Any]:
        if not isinstance(name := contents.get("reference"), str):
            return contents
        entry = library.find(name) or {"coolprop": name}  # a later CoolProp may have more fluids
        if "name" not in entry and not coolprop.is_pure(name):
            raise ModelError(
                f"reference = {name!r:.60} is unknown: {library.refusal(name, library.spellings())}"
            )
        known = {
            key: copy.deepcopy(entry[key]) for key in ("critical", "triple_point", "range") if key in entry
        }
        sections = coolprop.sections(entry["coolprop"])
        if "transport" in contents and (sound := transport.highest_sound_pressure(entry["coolprop"])):
            sections["validity"]["pressure"] = _lower(sections["validity"]["pressure"], sound)
        expanded = known | sections | contents | {"reference": sections["reference"]}
        if isinstance(limits := contents.get("validity"), dict):
            expanded["validity"] = sections["validity"] | limits
        return expanded

    def parameters(self) -> Vector:
        return np.append(self.critical.T, self.reference.parameters())
