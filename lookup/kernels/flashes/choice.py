"""List the states that share a pair of inputs, and take the one that the caller chose."""

import math

from lookup.kernels import codes, layout
from lookup.kernels import record as field
from lookup.kernels.codes import AMBIGUOUS, BAD_INPUT, EXACT, LIQUID, NOT_CONVERGED, OUT_OF_RANGE
from lookup.kernels.flashes.boiling import on_dome
from lookup.kernels.flashes.roots import FAILED, MAX_ROOTS, find_roots, on_isotherm
from lookup.kernels.machine.compiler import Routine, call, inline
from lookup.kernels.machine.memory import Pointer, advance, scratch
from lookup.kernels.pairs import choice_of, imposed_of, is_saturated, pair_of
from lookup.kernels.physics.limits import range_at
from lookup.kernels.record import SOLVED

LIST_SIZE = (MAX_ROOTS + 1) * SOLVED


@Routine
def all_states(image: Pointer, request: int, a: float, b: float, x: float, records: Pointer) -> int:
    """Write a record for each state in range that has these inputs. Returns their number, or FAILED."""
    pair, roots, count = pair_of(request), scratch(MAX_ROOTS), 0
    found = find_roots(image, request, a, b, x, roots)
    for k in range(found):
        record = advance(records, SOLVED * count)
        record[field.X] = x
        if is_saturated(pair):
            solved = on_dome(image, roots[k], b, 0, range_at(image, 1.0, 1.0), record) <= EXACT
        else:
            solved = on_isotherm(image, imposed_of(request), a, roots[k], x, record)
        count += solved
    records[SOLVED * count + field.T] = math.nan  # so that the list shows its own end
    return FAILED if found == FAILED else count


@inline
def _density(pair: int, record: Pointer) -> float:
    """States of one density are ranked by that of their liquid, so that the coldest counts as densest."""
    return -record[field.T] if pair == codes.RHO_QUALITY else record[field.RHO]


@Routine
def chosen_root(image: Pointer, request: int, a: float, b: float, x: float, record: Pointer) -> int:
    """The only state, or the densest for the choice LIQUID, or the thinnest for VAPOR.

    An imposed phase counts as the choice, unless there is another.
    """
    pair, choice, records = pair_of(request), choice_of(request) or imposed_of(request), scratch(LIST_SIZE)
    if image[layout.IS_MIXTURE] and is_saturated(pair):
        return BAD_INPUT
    count = call(image[layout.ALL_STATES], image, request, a, b, x, records)
    if count <= 0:
        return NOT_CONVERGED if count else OUT_OF_RANGE
    if count > 1 and not choice:
        return AMBIGUOUS
    best = records
    for k in range(1, count):
        other = advance(records, SOLVED * k)
        if (_density(pair, other) > _density(pair, best)) == (choice == LIQUID):
            best = other
    for name in range(SOLVED):
        record[name] = best[name]
    return int(record[field.STATUS])
