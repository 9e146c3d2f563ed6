/* Solve a block of states: the fast paths first, then the bracketed flash for what they leave. */
#ifndef CXT_BLOCK_H
#define CXT_BLOCK_H

#include "flashes/flash.h"
#include "tables/newton.h"

INLINE int has_failed(int status) { return status != CXT_INTERPOLATED && status != CXT_APPROXIMATE; }

INLINE int one_phase_label(const cxt_table *table, double T, double rho) {
    return T >= table->Tc ? CXT_SUPERCRITICAL : rho > table->rho_c ? CXT_LIQUID : CXT_VAPOR;
}

/* Give every state of a block no values, and this status. Returns their number. */
KERNEL int fail_all(int count, int status, Block *b) {
    for (int i = 0; i < count; i++) store_record(b, i, nowhere()), b->status[i] = status;
    return count;
}

/* Returns how many states are DEFERRED. */
INLINE int fast_path(const cxt_table *table, int request, int count, Block *restrict b) {
    int pair = pair_of(request);
    if (pair == CXT_T_RHO) {
        for (int i = 0; i < count; i++) b->T[i] = b->first[i], b->rho[i] = b->second[i];
        return lookup_block(table, count, b, NULL);
    }
    if (!is_saturated(pair) && has_section(table, GUESSES + pair))
        return invert_block(table, request, count, b);
    if (is_saturated(pair) && !has_several_roots(pair) && has_dome(table, table->range.T_min))
        return boil_block(table, pair, count, b);
    return fail_all(count, DEFERRED, b);
}

/* The fast paths know nothing of a tie in (p, T). Returns how many states it defers. */
INLINE int defer_other_phase(const cxt_table *table, int choice, int count, Block *b) {
    int changed = 0;
    for (int i = 0; i < count; i++)
        if (b->status[i] != DEFERRED && one_phase_label(table, b->T[i], b->rho[i]) != choice &&
            is_tie(table, b->p[i], b->T[i]))
            b->status[i] = DEFERRED, changed++;
    return changed;
}

/* A state has the very u, h or s that it was given, as it has the p. This is the row that gives one of those,
 * or NULL if the pair does not. */
INLINE const double *echo_energy(int pair, Field name, const Block *b) {
    return inputs_of(pair).first == name ? b->first : inputs_of(pair).second == name ? b->second : NULL;
}

/* Fill a block from its rows `first` and `second`. Returns how many states failed. */
KERNEL int solve_block(const cxt_table *table, int request, int count, Block *b) {
    int deferred = fast_path(table, request, count, b), failed = 0;
    const double *p = given_pressure(pair_of(request), b);
    if (p) memcpy(b->p, p, (size_t)count * sizeof *p);
    if (pair_of(request) == CXT_P_T && choice_of(request))
        deferred += defer_other_phase(table, choice_of(request), count, b);
    for (int i = 0; deferred && i < count; i++) {
        if (b->status[i] != DEFERRED) continue;
        Record record = {.T = b->T[i], .rho = b->rho[i]};
        b->status[i] = flash(table, request, b->first[i], b->second[i], &record);
        store_record(b, i, has_failed(b->status[i]) ? nowhere() : record);
        if (has_failed(b->status[i])) b->first[i] = b->second[i] = NAN, failed++;
    }
    return failed;
}

#endif
