/* Bracketed searches on the equilibrium surface.
 *
 * An inner search finds T along an isochore, where u, h and s rise with T. An outer search finds rho, and its
 * residual crosses zero only upward, with slope w^2. Where the inner search stops at the edge of the range,
 * the outer one follows that isotherm, on which the residual cannot fall either. So a root is unique, and
 * one that needs a temperature beyond the edge is known to be out of range.
 */
#ifndef CXT_FLASHES_SEARCHES_H
#define CXT_FLASHES_SEARCHES_H

#include "../numerics/bracket.h"
#include "../pairs.h"
#include "../tables/interpolation.h"

#define T_TOLERANCE 6e-16
#define RHO_TOLERANCE 1e-14

/* The status of a state that is in range. */
INLINE int evaluate(const cxt_table *table, double T, double rho, Record *record) {
    return surface(table, T, rho, record) ? CXT_INTERPOLATED : CXT_NOT_CONVERGED;
}

INLINE Basic searches_read(const Record *record) { return basic_of(record->T, record->rho, record->jet); }

/* Search T, from the record's own, for a value of p, u, h or s. Returns 0, or by how many kelvin the root is
 * missed, or NaN. */
KERNEL double search_isochore(const cxt_table *table, Field name, double target, double rho, Limits limits,
                              Record *record) {
    Limits ends = isochore_ends(table, rho, limits);
    Search search = bracket_start(record->T, ends.T_min, ends.T_max);
    for (int n = 0; n < BRACKET_MAX_STEPS && surface(table, search.value, rho, record); n++) {
        Basic state = searches_read(record);
        Variable found = variable(name, state);
        double residual = found.value - target, slope = found.T;
        /* Below its density maximum water has two roots. Calling the cold branch "too low" takes the warm
         * one. */
        Outcome outcome = proceed(&search, slope > 0.0 ? residual : -1.0, slope, T_TOLERANCE);
        if (outcome == SEARCHING) continue;
        int rootless = name == FIELD_P && fabs(residual) > 1e-6 * (state.p + rho * state.dp_drho);
        rootless &= !in_zone(table, state.T, rho); /* there, p may jump past the target */
        return rootless || outcome == AT_BOUND ? -residual / fabs(slope) : 0.0;
    }
    return NAN;
}

/* The same, but not misled by the cells that meet at the critical point. They hold a stand-in, whose energies
 * may be off by more than they change across it. So a root there counts only if neither side has one. */
KERNEL double along_isochore(const cxt_table *table, Field name, double target, double rho, Limits limits,
                             Record *record) {
    const Index index = cell_index(table);
    double miss = search_isochore(table, name, target, rho, limits, record),
           half_T = 1.001 * index.T.floor * table->Tc;
    if (!(fabs(record->T - table->Tc) < half_T && fabs(rho / table->rho_c - 1.0) <= index.rho.floor))
        return miss;
    Limits sides[] = {limits, limits};
    sides[0].T_min = larger(limits.T_min, table->Tc + half_T),
    sides[1].T_max = smaller(limits.T_max, table->Tc - half_T);
    for (int k = 0; k < 2; k++) {
        Record other = *record;
        if (sides[k].T_min < sides[k].T_max &&
            search_isochore(table, name, target, rho, sides[k], &other) == 0.0)
            return *record = other, 0.0;
    }
    return miss;
}

/* The inner search of a pair, at one density. Returns what `along_isochore` does. */
INLINE double at_density(const cxt_table *table, int pair, double a, double b, double rho, Limits limits,
                         Record *record) {
    if (pair == CXT_P_T) return surface(table, b, rho, record) ? 0.0 : NAN;
    if (pair == CXT_P_H) return along_isochore(table, FIELD_U, b - a / rho, rho, limits, record);
    return along_isochore(table, inputs_of(pair).second, b, rho, limits, record);
}

/* Search rho, and T with it unless the pair gives it, from the record's own. Returns the status. */
KERNEL int across_isochores(const cxt_table *table, int pair, double a, double b, Limits limits,
                            Record *record) {
    const double slack = table->edge_slack;
    Search search = bracket_start(record->rho, limits.rho_min, limits.rho_max);
    for (int n = 0; n < BRACKET_MAX_STEPS; n++) {
        double rho = search.value, miss = at_density(table, pair, a, b, rho, limits, record);
        if (isnan(miss)) break;
        Basic q = searches_read(record);
        double residual = pair == CXT_H_S ? rho * (q.h - a - q.T * (q.s - b)) : q.p - a, slope = q.dp_drho;
        double rounding = pair == CXT_H_S ? 2e-15 * rho * (fabs(q.h) + q.T * fabs(q.s)) : 0.0;
        /* Along a cut hot corner the residual may fall, but the root can only be at a lower density. */
        double high = isochore_ends(table, rho, limits).T_max;
        int cornered = high < limits.T_max && high * (1.0 - slack) <= q.T && pair != CXT_P_T;
        if (miss == 0.0 && pair != CXT_P_T) {
            slope += q.T * ((q.dp_dT / rho) * (q.dp_dT / rho)) / q.cv;
            if (pair == CXT_P_U) slope -= q.p * q.dp_dT / (rho * rho * q.cv);
        } else if (miss != 0.0 && fabs(residual) <= rounding + 1e-3 * slack * q.T * q.dp_dT) {
            /* On the range's edge isotherms the residual is flat across the dome: the lever rule decides. */
            residual = miss * q.cv / q.T, slope = q.dp_dT / (rho * rho);
        }
        Outcome outcome =
            proceed(&search, cornered && miss != 0.0 ? fabs(residual) : residual, slope, RHO_TOLERANCE);
        if (outcome == SEARCHING) continue;
        int beyond = (outcome == AT_BOUND || cornered) && fabs(residual) > 10.0 * slack * rho * slope;
        return beyond || fabs(miss) > slack * q.T ? CXT_OUT_OF_RANGE : CXT_INTERPOLATED;
    }
    return CXT_NOT_CONVERGED;
}

#endif
