/* The range of a table, and its exact zone.
 *
 * The range is a rectangle in T and rho. A DENSEST section cuts off its dense corners: it is a polyline of
 * rho against T, which may first rise and then fall.
 */
#ifndef CXT_PHYSICS_LIMITS_H
#define CXT_PHYSICS_LIMITS_H

#include "../layout.h"
#include "../numerics/polynomials.h"

#define ROUNDING 1e-15

/* False for NaN too. */
INLINE int inside(Limits limits, double T, double rho) {
    return (limits.T_min <= T) & (T <= limits.T_max) & (limits.rho_min <= rho) & (rho <= limits.rho_max);
}

/* The density at which a cut corner begins on an isotherm; inf if it has none. */
INLINE double densest(const cxt_table *table, double T) {
    return has_section(table, DENSEST) ? polyline(section(table, DENSEST), T) : INFINITY;
}

/* The limits, narrowed to the temperatures at which a density is in range. */
INLINE Limits isochore_ends(const cxt_table *table, double rho, Limits limits) {
    const double *line = section(table, DENSEST);
    int count = has_section(table, DENSEST) ? (int)line[0] : 0;
    for (int i = 1; i < count; i++) {
        double before = line[count + i], after = line[count + i + 1];
        if ((before < rho) == (after < rho)) continue;
        double T = line[i] + (line[i + 1] - line[i]) * (rho - before) / (after - before);
        *(before < after ? &limits.T_min : &limits.T_max) = held(T, limits.T_min, limits.T_max);
    }
    return limits;
}

/* Whether a state lies in a cut corner by more than rounding. */
INLINE int in_corner(const cxt_table *table, double T, double rho) {
    return rho * (1.0 - 10.0 * ROUNDING) > densest(table, T);
}

INLINE int in_zone(const cxt_table *table, double T, double rho) {
    return (fabs(T - table->Tc) < table->zone_T * table->Tc) &
           (fabs(rho - table->rho_c) < table->zone_rho * table->rho_c);
}

#endif
