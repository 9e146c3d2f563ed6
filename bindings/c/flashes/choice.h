/* List the states that share a pair of inputs, and take the one that the caller chose. */
#ifndef CXT_FLASHES_CHOICE_H
#define CXT_FLASHES_CHOICE_H

#include "boiling.h"
#include "roots.h"

/* Write a record for each state in range that has these inputs. Returns their number, or FAILED. */
INLINE int all_states(const cxt_table *table, int pair, double a, double b, Record *records) {
    double roots[MAX_ROOTS];
    int found = find_roots(table, pair, a, b, roots), count = 0;
    for (int k = 0; k < found; k++)
        count += CXT_INTERPOLATED == (is_saturated(pair) ? on_dome(table, roots[k], b, 0, records + count)
                                                         : evaluate(table, a, roots[k], records + count));
    return found == FAILED ? FAILED : count;
}

/* States of one density are ranked by that of their liquid, so that the coldest counts as densest. */
INLINE double density(int pair, const Record *record) {
    return pair == CXT_RHO_QUALITY ? -record->T : record->rho;
}

/* The only state, or the densest for the choice CXT_LIQUID, or the thinnest for CXT_VAPOR. The exact zone has
 * no failures, so among states that all lie in it the densest is taken unless there is a choice. */
KERNEL int chosen_root(const cxt_table *table, int request, double a, double b, Record *record) {
    Record records[MAX_ROOTS];
    int pair = pair_of(request), choice = choice_of(request), count = all_states(table, pair, a, b, records);
    if (count <= 0) return count ? CXT_NOT_CONVERGED : CXT_OUT_OF_RANGE;
    for (int k = 0; count > 1 && !choice && k < count; k++)
        if (!in_zone(table, records[k].T, records[k].rho)) return CXT_AMBIGUOUS;
    *record = records[0];
    for (int k = 1; k < count; k++)
        if ((density(pair, records + k) > density(pair, record)) == (choice != CXT_VAPOR))
            *record = records[k];
    return CXT_INTERPOLATED;
}

#endif
