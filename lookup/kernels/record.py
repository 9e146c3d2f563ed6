"""The fields of a solved state. A field's number is also the code of that property.

A record is one state, its fields side by side. A block holds up to BLOCK states, one row of length
STRIDE for each field, so that loops over states vectorise.
"""

import math
from typing import NamedTuple

from lookup.kernels.codes import UNDEFINED
from lookup.kernels.machine.compiler import inline, kernel
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.machine.tuples import load, store

# What a solver finds. P to F_RR are a `Jet`.
T, RHO, P, F_T, G, F_TT, F_TR, F_RR, QUALITY, PHASE, STATUS, X, ZETA, X_LIQUID, X_VAPOR = range(15)
SOLVED = 15
# What follows from that for every state.
U, H, S, A, CV, CP, W, DP_DRHO, DP_DT = range(15, 24)
BASIC = 24
# What is worked out only when asked for.
VISCOSITY, CONDUCTIVITY, CORRELATION_LENGTH, THERMAL_DIFFUSIVITY, PRANDTL = range(24, 29)
VALID, COMPRESSIBILITY, EXPANSIVITY, JOULE_THOMSON, GRUENEISEN, MU_1, MU_2 = range(29, 36)
RESULT = 36
SIZE = 37
DERIVATIVE = 1 << 15  # plus (of << 10) + (wrt << 5) + constant

BLOCK = 128
STRIDE = BLOCK + 8  # not a power of two, so that the rows fall in different cache sets
FIRST_INPUT, SECOND_INPUT = BASIC, BASIC + 1
BLOCK_SIZE = (BASIC + 2) * STRIDE


class Jet(NamedTuple):
    """The Helmholtz energy density F(T, rho) in J/m3, to second order. `r` stands for rho.

    The pressure p = rho F_r - F stands in for F, so that the zero of energy costs it no digits.
    F_r is the Gibbs energy g.
    """

    p: float
    F_T: float
    g: float
    F_TT: float
    F_Tr: float
    F_rr: float


NO_JET = Jet(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def load_jet(source: Pointer, start: int, stride: int) -> Jet:
    return load(Jet, advance(source, start), stride)


@inline
def store_jet(target: Pointer, start: int, stride: int, jet: Jet) -> None:
    store(jet, advance(target, start), stride)


@inline
def finish(
    record: Pointer, temperature: float, rho: float, jet: Jet, quality: float, phase: int, status: int
) -> int:
    """Write a solved state, and return its status."""
    record[T] = temperature
    record[RHO] = rho
    store_jet(record, P, 1, jet)
    record[QUALITY] = quality
    record[PHASE] = phase
    record[STATUS] = status
    return status


@kernel
def fail(record: Pointer, status: int) -> int:
    """Write a failed state, and return its status."""
    for field in range(SOLVED):
        record[field] = math.nan
    record[PHASE] = UNDEFINED
    record[STATUS] = status
    return status
