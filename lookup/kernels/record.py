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
# What is worked out only when asked for. Transport has rows of its own, and the rest share RESULT.
VISCOSITY, CONDUCTIVITY, CORRELATION_LENGTH, THERMAL_DIFFUSIVITY, PRANDTL, RESULT = range(24, 30)
COMPRESSIBILITY, EXPANSIVITY, JOULE_THOMSON, GRUENEISEN, MU_1, MU_2, VALID, METASTABLE = range(30, 38)
Z, CP_IDEAL, SURFACE_TENSION, FUNDAMENTAL_DERIVATIVE = range(38, 42)
DERIVATIVE = 1 << 15  # `lookup.kernels.physics.derivatives` gives the codes from here on

# A block's other rows. BRANCH is the sign that a root's slope must have, THIRD starts four rows of a
# `Third`, and REACH is how far, relatively, those may carry the jet.
FIRST_INPUT, SECOND_INPUT, BRANCH, REACH, THIRD = range(RESULT + 1, RESULT + 6)
BLOCK = 128
STRIDE = BLOCK + 8  # not a power of two, so that the rows fall in different cache sets
BLOCK_SIZE = (THIRD + 4) * STRIDE
DEFERRED = 99  # the status of a state that a fast path leaves to the flash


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


class Third(NamedTuple):
    """The third derivatives of F."""

    F_TTT: float
    F_TTr: float
    F_Trr: float
    F_rrr: float


class Basic(NamedTuple):
    """The thermodynamic properties of a state, in the order that callers get them."""

    T: float
    rho: float
    p: float
    u: float
    h: float
    s: float
    a: float
    g: float
    cv: float
    cp: float
    w: float
    dp_drho: float
    dp_dT: float
    quality: float


NO_JET = Jet(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def load_jet(source: Pointer, start: int, stride: int) -> Jet:
    return load(Jet, advance(source, start), stride)


@inline
def store_jet(target: Pointer, start: int, stride: int, jet: Jet) -> None:
    store(jet, advance(target, start), stride)


@inline
def load_basic(block: Pointer, i: int) -> Basic:
    return Basic(
        block[T * STRIDE + i],
        block[RHO * STRIDE + i],
        block[P * STRIDE + i],
        block[U * STRIDE + i],
        block[H * STRIDE + i],
        block[S * STRIDE + i],
        block[A * STRIDE + i],
        block[G * STRIDE + i],
        block[CV * STRIDE + i],
        block[CP * STRIDE + i],
        block[W * STRIDE + i],
        block[DP_DRHO * STRIDE + i],
        block[DP_DT * STRIDE + i],
        block[QUALITY * STRIDE + i],
    )


@inline
def store_basic(block: Pointer, i: int, state: Basic) -> None:
    """Write the fields that a solver does not."""
    block[U * STRIDE + i] = state.u
    block[H * STRIDE + i] = state.h
    block[S * STRIDE + i] = state.s
    block[A * STRIDE + i] = state.a
    block[CV * STRIDE + i] = state.cv
    block[CP * STRIDE + i] = state.cp
    block[W * STRIDE + i] = state.w
    block[DP_DRHO * STRIDE + i] = state.dp_drho
    block[DP_DT * STRIDE + i] = state.dp_dT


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
