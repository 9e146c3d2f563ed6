/* The fast path in the dome, from the saturation curve alone.
 *
 * Every property is linear in the volume there, so T is the only unknown to iterate on.
 */
#ifndef CXT_TABLES_BOILING_H
#define CXT_TABLES_BOILING_H

#include "../numerics/elementary.h"
#include "../pairs.h"
#include "../physics/dome.h"
#include "../physics/limits.h"

#define BOILING_T_TOLERANCE 2e-12 /* of the distance from Tc */
#define BOILING_T_ROUNDING 4e-15  /* of T */
#define LAST_BIT 2.4e-16 /* from p, T must be right to its last bit: (p, T) is then known to be saturated */
enum { BOILING_MAX_STEPS = 8 };

/* The dome at each state's T, and the next step in T. */
typedef struct {
    ALIGNED double rho_l[STRIDE], rho_v[STRIDE], p[STRIDE], p_T[STRIDE], p_TT[STRIDE];
    double g[STRIDE], g_T[STRIDE], g_TT[STRIDE], step[STRIDE];
} Domes;

INLINE Dome boiling_dome(const Domes *rows, int i) {
    return (Dome){rows->rho_l[i],
                  rows->rho_v[i],
                  {rows->p[i], rows->p_T[i], rows->p_TT[i]},
                  {rows->g[i], rows->g_T[i], rows->g_TT[i]}};
}

/* Fill `rows` for the states that are `waiting`. Two short loops overlap better than one long one. */
INLINE void read_curve(const cxt_table *restrict table, int count, const int *waiting,
                       const Block *restrict b, Domes *restrict rows) {
    const Segment *segments[BLOCK];
    for (int k = 0; k < count; k++)
        segments[k] = segment_of(table, curve_key(table->Tc, table->curve_span, b->T[waiting[k]]));
    for (int k = 0; k < count; k++) {
        int i = waiting[k];
        Curved found[CURVES];
        segment_curves(segments[k], b->T[i] - table->Tc, found);
        Curved p = found[CURVE_P], g = found[CURVE_G];
        rows->rho_l[i] = found[CURVE_RHO_L].value, rows->rho_v[i] = found[CURVE_RHO_V].value;
        rows->p[i] = p.value, rows->p_T[i] = p.slope, rows->p_TT[i] = p.curvature;
        rows->g[i] = g.value, rows->g_T[i] = g.slope, rows->g_TT[i] = g.curvature;
    }
}

/* The volume at which u, h or s has a value. From s = v p' - g' and h = g + T s. */
INLINE double volume(Field name, double value, double T, Dome dome) {
    if (name == FIELD_S) return (value + dome.g.slope) / dome.p.slope;
    return (value - dome.g.value + T * dome.g.slope) /
           (T * dome.p.slope - (name == FIELD_U ? dome.p.value : 0.0));
}

INLINE double unless_within(double step, double tolerance) { return fabs(step) <= tolerance ? 0.0 : step; }

/* Halley's method on ln p, which is exact where that is linear in 1/T. */
INLINE double step_to_pressure(double target, double T, Curved p) {
    double miss = elementary_log(target / p.value), square = p.slope * p.slope;
    double step = miss * p.value * p.slope / (square + 0.5 * miss * (p.curvature * p.value - square));
    return unless_within(step, LAST_BIT * T);
}

INLINE void steps_on_isochores(Field name, double Tc, int count, const Block *restrict b,
                               Domes *restrict rows) {
    for (int i = 0; i < count; i++) {
        double T = b->T[i], rho = b->first[i];
        Dome dome = boiling_dome(rows, i);
        Variable found = variable(name, basic_of(T, rho, two_phase_jet(rho, dome.p, dome.g)));
        rows->step[i] = unless_within((b->second[i] - found.value) / found.T,
                                      BOILING_T_TOLERANCE * (Tc - T) + BOILING_T_ROUNDING * T);
    }
}

/* Halley's method on g = h - T s. Near a cold liquid the slope vanishes, and the last bits of T decide rho.
 */
INLINE double step_to_gibbs_energy(double h, double s, double T, Curved g) {
    double miss = h - T * s - g.value, slope = g.slope + s;
    return unless_within(miss * slope / (slope * slope + 0.5 * miss * g.curvature), BOILING_T_ROUNDING * T);
}

/* The next step in T of every state; 0 once it is negligible. */
INLINE void boiling_steps(int pair, double Tc, int count, const Block *restrict b, Domes *restrict rows) {
    const double *p = given_pressure(pair, b);
    switch (pair) {
    case CXT_RHO_U: steps_on_isochores(FIELD_U, Tc, count, b, rows); break;
    case CXT_RHO_H: steps_on_isochores(FIELD_H, Tc, count, b, rows); break;
    case CXT_RHO_S: steps_on_isochores(FIELD_S, Tc, count, b, rows); break;
    case CXT_H_S:
        for (int i = 0; i < count; i++)
            rows->step[i] = step_to_gibbs_energy(b->first[i], b->second[i], b->T[i], boiling_dome(rows, i).g);
        break;
    default:
        for (int i = 0; i < count; i++)
            rows->step[i] = step_to_pressure(p[i], b->T[i], boiling_dome(rows, i).p);
    }
}

/* Iterate on the row T, and leave the curve at each in `rows`. Where that fails, the step is not 0. */
INLINE void find_temperatures(const cxt_table *restrict table, int pair, int count, Block *restrict b,
                              Domes *restrict rows) {
    const double Tc = table->Tc, per_pc = 1.0 / table->pc, low = table->range.T_min,
                 high = top_of_dome(table);
    const double *p = given_pressure(pair, b);
    int waiting[BLOCK], left = count, has_T = inputs_of(pair).first == FIELD_T;
    for (int i = 0; p && i < count; i++)
        b->T[i] = Tc / series(table->boiling, BOILING_TERMS, elementary_log(p[i] * per_pc));
    for (int i = 0; has_T && i < count; i++) b->T[i] = b->first[i];
    for (int i = 0; i < count; i++) {
        double T = held(b->T[i], low, high);
        rows->step[i] = b->T[i] - T, b->T[i] = T, waiting[i] = i;
    }
    for (int n = 0; left && n < BOILING_MAX_STEPS; n++) {
        read_curve(table, left, waiting, b, rows);
        if (has_T) return;
        boiling_steps(pair, Tc, count, b, rows);
        int moved[BLOCK];
        for (int i = 0; i < count; i++) {
            double following = held(b->T[i] + rows->step[i], low, high);
            moved[i] = following != b->T[i], b->T[i] = following;
        }
        left = 0;
        for (int i = 0; i < count; i++) waiting[left] = i, left += moved[i];
    }
}

/* `known` is the density, the quality, or else the variable that gives the volume. */
INLINE int two_phase_states(Limits range, Field known, int count, Block *restrict b,
                            const Domes *restrict rows) {
    int deferred = 0;
    for (int i = 0; i < count; i++) {
        Dome dome = boiling_dome(rows, i);
        double T = b->T[i], given = b->second[i];
        double rho = known == FIELD_QUALITY ? density_of_quality(dome.rho_l, dome.rho_v, given)
                     : known == FIELD_RHO   ? b->first[i]
                                            : 1.0 / volume(known, given, T, dome);
        int within = known == FIELD_QUALITY
                         ? (given >= 0.0) & (given <= 1.0)
                         : (dome.rho_v * (1.0 + ON_EDGE) < rho) & (rho < dome.rho_l * (1.0 - ON_EDGE));
        int solved = within & (rows->step[i] == 0.0) & inside(range, T, rho);
        store_jet(b, i, two_phase_jet(rho, dome.p, dome.g));
        b->rho[i] = rho, b->quality[i] = known == FIELD_QUALITY ? given : lever(rho, dome.rho_l, dome.rho_v);
        b->status[i] = solved ? CXT_INTERPOLATED : DEFERRED, deferred += !solved;
    }
    return deferred;
}

/* Solve states as two-phase, from the guesses in the row T. The range must hold a dome. Returns how many are
 * DEFERRED. */
KERNEL int boil_block(const cxt_table *restrict table, int pair, int count, Block *restrict b) {
    Domes rows;
    find_temperatures(table, pair, count, b, &rows);
    switch (inputs_of(pair).first == FIELD_RHO ? FIELD_RHO : inputs_of(pair).second) {
    case FIELD_RHO: return two_phase_states(table->range, FIELD_RHO, count, b, &rows);
    case FIELD_U: return two_phase_states(table->range, FIELD_U, count, b, &rows);
    case FIELD_H: return two_phase_states(table->range, FIELD_H, count, b, &rows);
    case FIELD_S: return two_phase_states(table->range, FIELD_S, count, b, &rows);
    default: return two_phase_states(table->range, FIELD_QUALITY, count, b, &rows);
    }
}

#endif
