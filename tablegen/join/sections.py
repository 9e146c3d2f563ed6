"""The fitted sections of a wide fluid's file: [core], [join] and [agreement]."""

import itertools
from typing import Any, NamedTuple

from lookup.errors import ModelError
from lookup.models import catalogue, coolprop
from lookup.models.agreement import Agreement
from lookup.models.reference import Reference
from lookup.models.wide import Wide
from tablegen.join import fit, measure
from tablegen.join.core import fit_core

FITTED = ("join", "core", "agreement")

_MAX_MISMATCH = 0.02  # between the critical temperatures of a given crossover model and of its reference
_ISING, _EXPONENT_MARGIN = (1.24, 0.326), 0.008  # gamma and beta
_GOALS = {0.1: 0.025, 0.03: 0.07, 0.01: 0.12}  # for the gaps in cv, cp and w beyond each distance
_GOAL_P = 0.0013

Contents = dict[str, Any]


class _Attempt(NamedTuple):
    """The first suits nearly every fluid. The others are for equations with an odd critical region."""

    caution: float
    reach: float
    fades: fit.Fades


_ATTEMPTS = list(
    itertools.starmap(
        _Attempt, itertools.product((1.0, 0.3, 3.0), (0.006, 0.01), (fit.NARROW_CORE, fit.SMALL_CORE))
    )
)


def _wide(contents: Contents, origin: str) -> Wide:
    fluid = catalogue.parse(contents, origin)
    assert isinstance(fluid, Wide)
    return fluid


def _joined(contents: Contents, fades: fit.Fades, reach: float, origin: str) -> Contents:
    """[join] and [agreement], for contents that have a crossover model or a [core]."""
    blank = _wide(contents | {"join": fit.blank_join(fades)}, origin)
    if abs(blank.reference.T / blank.critical.T - 1.0) > _MAX_MISMATCH:
        raise ModelError(
            f"the critical temperatures differ: {blank.critical.T:g} K in the crossover model, "
            f"{blank.reference.T:g} K in {blank.reference.name}"
        )
    join = fit.fit_join(blank, reach)
    return {"join": join, "agreement": measure.agreement(_wide(contents | {"join": join}, origin))}


def _shortfall(sections: Contents) -> float:
    """The worst gap over its goal."""
    gaps = Agreement.model_validate(sections["agreement"]).gaps
    return max(gaps[0].p / _GOAL_P, *(gap.responses / _GOALS[gap.beyond] for gap in gaps))


def _with_core(contents: Contents, origin: str) -> Contents:
    """The first attempt that meets the goals, or else the best."""
    reference = catalogue.parse(contents | {"family": "reference"}, origin)
    assert isinstance(reference, Reference)
    if reference.acentric_factor is None:
        raise ModelError("fitting a core needs the key acentric_factor")
    named = isinstance(contents["reference"], str)
    digest = {"digest": coolprop.digest(reference.reference.name)} if named else {}
    cores: dict[float, Contents] = {}
    found, faults = [], []
    for caution, reach, fades in _ATTEMPTS:
        if caution not in cores:
            cores[caution] = {"core": digest | fit_core(reference, caution)}
        try:
            sections = _joined(contents | cores[caution], fades, reach, origin) | cores[caution]
            _check_exponents(_wide(contents | sections, origin))
        except ModelError as error:
            faults.append(error)
            continue
        found.append(sections)
        if _shortfall(sections) <= 1.0:
            break
    if not found:
        raise ModelError(f"no core could be joined to its equation: {faults[0]}")
    return min(found, key=_shortfall)


def _check_exponents(fluid: Wide) -> None:
    found = measure.exponents(fluid)
    if not all(abs(value - ising) < _EXPONENT_MARGIN for value, ising in zip(found, _ISING, strict=True)):
        raise ModelError("its exponents are gamma = {:.3f} and beta = {:.3f}".format(*found))


def fitted_sections(contents: Contents, origin: str) -> Contents:
    """For the other contents of a wide fluid's file. A core is fitted unless they give a crossover model."""
    if contents.get("family") != "wide":
        raise ModelError('only a file with family = "wide" has a join')
    if "crossover" in contents:
        return _joined(contents, fit.WIDE_CORE, _ATTEMPTS[0].reach, origin)
    return _with_core(contents, origin)
