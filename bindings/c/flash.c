/* Every input pair, one state at a time, by bracketed searches on the equilibrium surface.
 *
 * An inner search finds T along an isochore, where u and s rise with T. An outer search finds rho, and its
 * residual crosses zero only upward, with slope w^2. Where the inner search stops at the edge of the range,
 * the outer one follows that isotherm, on which the residual cannot fall either. So a root is unique, and
 * one that needs a temperature beyond the edge is known to be out of range.
 */
#include "bracket.h"
#include "solvers.h"

#define T_TOLERANCE 6e-16
#define RHO_TOLERANCE 1e-14
/* p is on the saturation line if this relative change of T and p gets there. */
#define SATURATION_BAND 5e-16

static properties properties_at(const point *at) { return properties_of(at->T, at->rho, at->f); }

static int evaluate(const cxt_table *table, double T, double rho, point *at) {
    if (!inside(table->range, T, rho)) return CXT_OUT_OF_RANGE;
    return cxti_evaluate(table, T, rho, at) ? CXT_INTERPOLATED : CXT_NOT_CONVERGED;
}

/* Search T for a value of s or of u. Returns 0, or by how many kelvin the root is missed, or NaN. */
static double along_isochore(const cxt_table *table, int of_s, double target, double rho, point *at) {
    search T = start_search(at->T, table->range.T_min, table->range.T_max);
    for (int n = 0; n < MAX_STEPS && cxti_evaluate(table, T.value, rho, at); n++) {
        properties q = properties_at(at);
        double residual = (of_s ? q.s : q.u) - target, slope = of_s ? q.cv / at->T : q.cv;
        outcome end = proceed(&T, residual, slope, T_TOLERANCE);
        if (end != SEARCHING) return end == AT_BOUND ? -residual / fabs(slope) : 0.0;
    }
    return NAN;
}

/* Search rho from low to high for a pressure, and T with it unless the pair gives it. */
static int across_isochores(const cxt_table *table, int pair, double p, double second, double low,
                            double high, point *at) {
    search density = start_search(at->rho, low, high);
    for (int n = 0; n < MAX_STEPS; n++) {
        double rho = density.value, miss;
        if (pair == CXT_P_T)
            miss = cxti_evaluate(table, second, rho, at) ? 0.0 : NAN;
        else
            miss =
                along_isochore(table, pair == CXT_P_S, pair == CXT_P_S ? second : second - p / rho, rho, at);
        if (isnan(miss)) break;
        properties q = properties_at(at);
        double T = at->T, residual = at->f.p - p, slope = q.dp_drho;
        if (miss == 0.0 && pair != CXT_P_T) {
            slope += thermal_term(T, 1.0 / rho, q) / q.cv;
        } else if (miss < 0.0 && fabs(residual) <= 1e-3 * table->slack * T * q.dp_dT) {
            /* On the coldest isotherm the residual is flat across the dome: the lever rule decides. */
            residual = miss * q.cv / T, slope = q.dp_dT / (rho * rho);
        }
        outcome end = proceed(&density, residual, slope, RHO_TOLERANCE);
        if (end == SEARCHING) continue;
        /* A bound on the dome is no edge of the range: a cell may meet the saturation curve with a step. */
        int at_edge = end == AT_BOUND && (rho == table->range.rho_min || rho == table->range.rho_max);
        int beyond = at_edge && fabs(residual) > 10.0 * table->slack * rho * slope;
        return beyond || fabs(miss) > table->slack * T ? CXT_OUT_OF_RANGE : CXT_INTERPOLATED;
    }
    return CXT_NOT_CONVERGED;
}

/* NaN if the saturation curve does not reach p inside the range. */
static double saturation_temperature(const cxt_table *table, double p, saturation *dome) {
    double Tc = table->Tc, low = table->range.T_min, high = fmin(table->range.T_max, nextafter(Tc, 0.0));
    if (p > table->pc || low >= Tc) return NAN;
    search T = start_search(Tc / (1.0 - log(p / table->pc) / 7.0), low, high);
    for (int n = 0; n < MAX_STEPS; n++) {
        *dome = cxti_saturation(table, T.value);
        /* The slope is rounded as Python's is, since in a cold dome the last bit of T shows in rho. */
        point middle = two_phase_point(T.value, table->rho_c, dome);
        double slope = properties_at(&middle).dp_dT;
        double residual = dome->p[0] * log1p((dome->p[0] - p) / p); /* p is nearly exponential in T */
        if (proceed(&T, residual, slope, 0.4 * T_TOLERANCE) != SEARCHING)
            return fabs(residual) <= table->slack * T.value * slope ? T.value : NAN;
    }
    return NAN;
}

/* The exact zone has no failures, so where the line runs through it, the saturated liquid stands for it. */
static int on_saturation_line(const cxt_table *table, double T, const saturation *dome, point *at) {
    int answered = in_zone(table, T, table->rho_c) && cxti_evaluate(table, T, dome->rho_liquid, at);
    return answered ? CXT_APPROXIMATE : CXT_AMBIGUOUS;
}

static int from_pressure_temperature(const cxt_table *table, double p, double T, point *at) {
    double low = table->range.rho_min, high = table->range.rho_max;
    if (!inside(table->range, T, low)) return CXT_OUT_OF_RANGE;
    if (T == table->Tc && p == table->pc) return evaluate(table, T, table->rho_c, at);
    if (T < table->Tc) {
        saturation dome = cxti_saturation(table, T);
        double excess = p - dome.p[0];
        if (fabs(excess) <= SATURATION_BAND * (p + T * dome.p[1]))
            return on_saturation_line(table, T, &dome, at);
        if (excess > 0.0)
            low = fmax(dome.rho_liquid, low);
        else
            high = fmin(dome.rho_vapor, high);
    }
    return low > high ? CXT_OUT_OF_RANGE : across_isochores(table, CXT_P_T, p, T, low, high, at);
}

/* A density that only rounding has carried past the range's edge is put back on it. */
static int from_quality(const cxt_table *table, double T, double quality, const saturation *dome, point *at) {
    double liquid = dome->rho_liquid, vapor = dome->rho_vapor;
    double rho = clip(liquid * vapor / (vapor + quality * (liquid - vapor)), vapor, liquid);
    double nearest = clip(rho, table->range.rho_min, table->range.rho_max);
    if (fabs(rho - nearest) > 10.0 * table->slack * rho) return CXT_OUT_OF_RANGE;
    *at = two_phase_point(T, nearest, dome);
    at->quality = quality;
    return CXT_INTERPOLATED;
}

/* (p, h) or (p, s). The lever rule decides the phase, since a cold liquid's p is too coarse to. */
static int on_isobar(const cxt_table *table, int pair, double p, double second, point *at) {
    saturation dome;
    double T = saturation_temperature(table, p, &dome), quality = NAN;
    if (!isnan(T)) {
        double liquid = dome.rho_liquid, vapor = dome.rho_vapor;
        *at = two_phase_point(T, liquid, &dome);
        properties q = properties_at(at);
        double entropy = pair == CXT_P_H ? (second - q.h) / T : second - q.s;
        quality = entropy / (dome.p[1] * (liquid - vapor) / (liquid * vapor));
        if (0.0 < quality && quality < 1.0) return from_quality(table, T, quality, &dome, at);
        at->rho = quality <= 0.0 ? liquid : vapor;
    }
    int status = across_isochores(table, pair, p, second, table->range.rho_min, table->range.rho_max, at);
    if (status != CXT_INTERPOLATED || isnan(quality) || isnan(at->quality)) return status;
    dome = cxti_saturation(table, at->T); /* it has two phases by rounding alone */
    return evaluate(table, at->T, quality <= 0.0 ? dome.rho_liquid : dome.rho_vapor, at);
}

static int from_density_energy(const cxt_table *table, double rho, double u, point *at) {
    if (!inside(table->range, table->range.T_min, rho)) return CXT_OUT_OF_RANGE;
    double miss = along_isochore(table, 0, u, rho, at);
    if (isnan(miss)) return CXT_NOT_CONVERGED;
    return fabs(miss) > table->slack * at->T ? CXT_OUT_OF_RANGE : CXT_INTERPOLATED;
}

int cxti_flash(const cxt_table *table, int pair, double first, double second, point *at) {
    int any_sign = pair != CXT_T_RHO && pair != CXT_P_T;
    if (!(isfinite(first) && isfinite(second) && first > 0.0 && (second > 0.0 || any_sign)))
        return CXT_BAD_INPUT;
    switch (pair) {
    case CXT_T_RHO: return evaluate(table, first, second, at);
    case CXT_P_T: return from_pressure_temperature(table, first, second, at);
    case CXT_RHO_U: return from_density_energy(table, first, second, at);
    default: return on_isobar(table, pair, first, second, at);
    }
}
