"""Phases, statuses and input pairs: as enumerations for Python, and as plain integers for kernels."""

from enum import IntEnum

UNDEFINED, LIQUID, VAPOR, SUPERCRITICAL, TWO_PHASE = range(5)
INTERPOLATED, EXACT, OUT_OF_RANGE, BAD_INPUT, NOT_CONVERGED, AMBIGUOUS = range(6)
T_RHO, P_T, P_H, P_S, RHO_U, RHO_P, H_S, T_QUALITY, P_QUALITY = range(9)
RHO_H, RHO_S, P_U, T_H, T_S, RHO_QUALITY, H_QUALITY, S_QUALITY = range(9, 17)
# A saturated phase: the second input is LIQUID or VAPOR. For a mixture, a bubble or a dew point.
T_SATURATED, P_SATURATED = 17, 18
RETROGRADE = 3  # chooses a mixture's second bubble or dew point, as LIQUID and VAPOR choose the first


class Phase(IntEnum):
    """One phase at or above Tc is SUPERCRITICAL, whatever its pressure. A failed point is UNDEFINED."""

    UNDEFINED = UNDEFINED
    LIQUID = LIQUID
    VAPOR = VAPOR
    SUPERCRITICAL = SUPERCRITICAL
    TWO_PHASE = TWO_PHASE


class Status(IntEnum):
    """How a point was answered (INTERPOLATED or EXACT), or why it was not."""

    INTERPOLATED = INTERPOLATED
    EXACT = EXACT
    OUT_OF_RANGE = OUT_OF_RANGE
    BAD_INPUT = BAD_INPUT
    NOT_CONVERGED = NOT_CONVERGED
    AMBIGUOUS = AMBIGUOUS
