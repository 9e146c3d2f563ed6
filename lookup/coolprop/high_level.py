"""PropsSI and its kin."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lookup.coolprop import flash
from lookup.coolprop.constants import SPELLINGS, TRIVIAL, get_phase_index, key_named, phases
from lookup.coolprop.fluids import constant, fluid_named
from lookup.coolprop.outputs import reader, undefined
from lookup.fluid import Fluid
from lookup.kernels.codes import EXACT


@functools.lru_cache(maxsize=1024)
def _inputs(name_1: str, name_2: str) -> flash.Inputs:
    """Either name may carry a phase, as "T|gas" does."""
    (first, marked_1, phase_1), (second, marked_2, phase_2) = name_1.partition("|"), name_2.partition("|")
    if marked_1 and marked_2:
        raise ValueError(f"a phase goes on one input alone, not on both {name_1!r} and {name_2!r}")
    side = flash.SIDES.get(get_phase_index(phase_1 + phase_2)) if marked_1 or marked_2 else None
    return flash.inputs(key_named(first), key_named(second), side)


def _is_trivial(output: str) -> bool:
    return SPELLINGS.get(output) in TRIVIAL


def _one(output: str, name_1: str, a: float, name_2: str, b: float, fluid: Fluid) -> float:
    if _is_trivial(output):
        return constant(fluid, key_named(output))
    read = reader(output)
    state = flash.solve(fluid, _inputs(name_1, name_2), a, b)
    if math.isnan(value := float(read(fluid, state))):
        raise undefined(output, state)
    return value


def _alike(fluid: Fluid, given: flash.Inputs, a: Any, b: Any) -> list[Any]:
    """The groups of elements that one call can solve."""
    if not given.by_density:
        return [slice(None)] if len(a) else []
    rho, density = (a, given.first) if given.first.name == "rho" else (b, given.second)
    liquid = rho * fluid.molar_mass**-density.molar > fluid.critical_point().rho
    return [rows for rows in (liquid, ~liquid) if rows.any()]


def _many(outputs: Sequence[str], name_1: str, a: Any, name_2: str, b: Any, fluid: Fluid) -> NDArray[Any]:
    """A row for each state and a column for each output, with inf for what fails."""
    readers, table = [reader(output) for output in outputs], np.full((len(a), len(outputs)), np.nan)
    if all(map(_is_trivial, outputs)):
        table[:] = [constant(fluid, key_named(output)) for output in outputs]
    else:
        given = _inputs(name_1, name_2)
        for rows in _alike(fluid, given, a, b):
            state = flash.solve(fluid, given, a[rows], b[rows], "nan")
            for column, read in zip(table.T, readers, strict=True):
                column[rows] = np.where(state.status <= EXACT, read(fluid, state), np.nan)
    if table.size and np.isnan(table).all():
        _one(outputs[0], name_1, float(a[0]), name_2, float(b[0]), fluid)  # raises, and gives the cause
    return np.where(np.isnan(table), np.inf, table)


def _numbers(value_1: Any, value_2: Any) -> tuple[NDArray[Any], ...]:
    a, b = np.asarray(value_1, float), np.asarray(value_2, float)
    try:
        return tuple(np.broadcast_arrays(a, b))
    except ValueError:
        raise ValueError(f"the two inputs have the incompatible shapes {a.shape} and {b.shape}") from None


def Props1SI(first: str, second: str) -> float:
    """A constant of a fluid. The key and the fluid may come in either order."""
    key, fluid = (second, first) if second in SPELLINGS else (first, second)
    return constant(fluid_named(fluid), key_named(key))


def PropsSI(output: str | Sequence[str], *arguments: Any) -> Any:
    """``PropsSI(output, name_1, value_1, name_2, value_2, fluid)``, or ``PropsSI(constant, fluid)``.

    Floats give a float, or raise ValueError. Arrays give an array with inf for each element that fails, and
    raise only if all do. A list of outputs adds a last axis.
    """
    if len(arguments) == 1 and isinstance(output, str):
        return Props1SI(output, *arguments)
    if len(arguments) != 5:
        raise TypeError(f"PropsSI takes two or six arguments, not {len(arguments) + 1}")
    name_1, value_1, name_2, value_2, name = arguments
    fluid = fluid_named(name)
    if isinstance(output, str) and isinstance(value_1, float | int) and isinstance(value_2, float | int):
        return _one(output, name_1, value_1, name_2, value_2, fluid)
    a, b = _numbers(value_1, value_2)
    if isinstance(output, str) and a.ndim == 0:
        return _one(output, name_1, float(a), name_2, float(b), fluid)
    outputs = [output] if isinstance(output, str) else list(output)
    table = _many(outputs, name_1, a.ravel(), name_2, b.ravel(), fluid)
    if len(outputs) == 1:
        return table.reshape(a.shape or 1)
    return table[0] if a.size == 1 else table.reshape(*a.shape, len(outputs))


def PropsSImulti(
    outputs: Sequence[str],
    name_1: str,
    values_1: Sequence[float],
    name_2: str,
    values_2: Sequence[float],
    backend: str,
    fluids: Sequence[str],
    fractions: Sequence[float],
) -> list[list[float]]:
    """A list of the outputs for each state. `fluids` must hold one name."""
    if list(fractions) not in ([], [1.0]):
        raise ValueError(f"the fractions {fractions!r:.100} are a mixture's, and only pure fluids are served")
    fluid = fluid_named(f"{backend or 'HEOS'}::{'&'.join(fluids)}")
    a, b = _numbers(values_1, values_2)
    rows: list[list[float]] = _many(outputs, name_1, a.ravel(), name_2, b.ravel(), fluid).tolist()
    return rows


def PhaseSI(name_1: str, value_1: float, name_2: str, value_2: float, fluid: str) -> str:
    """The phase's name. As in CoolProp, a failure is not raised: it gives "unknown: " and the cause."""
    try:
        index = _one("Phase", name_1, float(value_1), name_2, float(value_2), fluid_named(fluid))
    except ValueError as error:
        return f"unknown: {error}"
    return str(phases(int(index)).name.removeprefix("iphase_"))
