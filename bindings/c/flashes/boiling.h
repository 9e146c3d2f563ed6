/* The flashes in which the saturation curve decides the phase before any search. */
#ifndef CXT_FLASHES_BOILING_H
#define CXT_FLASHES_BOILING_H

#include "searches.h"

#define SATURATION_BAND                                                                                      \
    5e-16 /* p is on the saturation line if this relative change of T and p gets there                       \
           */
#define AT_EDGE 1e-11

/* dp/dT along the curve, rounded as that of a two-phase state is: in a cold dome the last bit of T shows in
 * rho. */
INLINE double slope_at(double T, double rho, Dome dome) {
    return basic_of(T, rho, two_phase_jet(rho, dome.p, dome.g)).dp_dT;
}

/* NaN if the saturation curve does not reach p inside the range. */
KERNEL double saturation_temperature(const cxt_table *table, double p) {
    if (p > table->pc || !has_dome(table, table->range.T_min)) return NAN;
    Search search =
        bracket_start(table->Tc / (1.0 - log(p / table->pc) / 7.0), table->range.T_min, top_of_dome(table));
    for (int n = 0; n < BRACKET_MAX_STEPS; n++) {
        Dome dome = saturation_curve(table, search.value);
        double residual = dome.p.value * log1p((dome.p.value - p) / p),
               slope = slope_at(search.value, table->rho_c, dome);
        if (proceed(&search, residual, slope, 0.4 * T_TOLERANCE) != SEARCHING)
            return fabs(residual) <= table->edge_slack * search.value * slope ? search.value : NAN;
    }
    return NAN;
}

/* A density that only rounding has carried past the range is put on its edge; any further is NaN. */
INLINE double within_range(const cxt_table *table, double rho) {
    double edge = held(rho, table->range.rho_min, table->range.rho_max);
    return fabs(rho - edge) <= 10.0 * table->edge_slack * rho ? edge : NAN;
}

/* The two-phase state of a quality, or the saturated phase that `side` names. */
KERNEL int on_dome(const cxt_table *table, double T, double quality, int side, Record *record) {
    if (!(table->range.T_min <= T && T <= smaller(table->range.T_max, table->Tc))) return CXT_OUT_OF_RANGE;
    Dome dome = dome_edges(table, T);
    double rho = within_range(table, !side ? density_of_quality(dome.rho_l, dome.rho_v, quality)
                                     : side == CXT_LIQUID ? dome.rho_l
                                                          : dome.rho_v);
    if (isnan(rho)) return CXT_OUT_OF_RANGE;
    if (side || T == table->Tc)
        return in_cell(table, find_leaf(table, T, rho), T, rho, record) ? CXT_INTERPOLATED
                                                                        : CXT_NOT_CONVERGED;
    *record = (Record){T, rho, two_phase_jet(rho, dome.p, dome.g), quality};
    return CXT_INTERPOLATED;
}

/* `side` is taken on the saturation line, and within the table's tie of its pressure. The exact zone has no
 * failures, so where the line runs through it the liquid is taken unless there is a choice. */
KERNEL int from_pressure_temperature(const cxt_table *table, double p, double T, int side, Record *record) {
    Limits limits = {T, T, table->range.rho_min, smaller(table->range.rho_max, densest(table, T))};
    if (T == table->Tc && p == table->pc) return on_dome(table, T, 0.0, 0, record);
    if (T >= table->Tc) return across_isochores(table, CXT_P_T, p, T, limits, record);
    Dome dome = saturation_curve(table, T);
    double excess = p - dome.p.value;
    if (fabs(excess) <= SATURATION_BAND * (p + T * slope_at(T, table->rho_c, dome))) {
        if (!side && !in_zone(table, T, table->rho_c)) return CXT_AMBIGUOUS;
        int status = on_dome(table, T, 0.0, side ? side : CXT_LIQUID, record);
        return side || status != CXT_INTERPOLATED ? status : CXT_APPROXIMATE;
    }
    if (side == (excess > 0.0 ? CXT_VAPOR : CXT_LIQUID) && fabs(excess) <= table->tie * p)
        return on_dome(table, T, 0.0, side, record);
    if (excess > 0.0)
        limits.rho_min = larger(dome.rho_l, limits.rho_min);
    else
        limits.rho_max = smaller(dome.rho_v, limits.rho_max);
    if (limits.rho_min > limits.rho_max) return CXT_OUT_OF_RANGE;
    int status = across_isochores(table, CXT_P_T, p, T, limits, record);
    /* The dome is no edge of the range: a cell may meet the saturation curve with a step. */
    int at_dome = record->rho == (excess > 0.0 ? dome.rho_l : dome.rho_v);
    return status == CXT_OUT_OF_RANGE && at_dome ? CXT_INTERPOLATED : status;
}

/* (p, h), (p, s) or (p, u). The lever rule decides the phase: a cold liquid's p is too coarse to. */
KERNEL int along_isobar(const cxt_table *table, int pair, double p, double b, Record *record) {
    double T = saturation_temperature(table, p);
    int side = 0;
    if (has_dome(table, T)) {
        Dome dome = saturation_curve(table, T);
        Basic liquid = basic_of(T, dome.rho_l, two_phase_jet(dome.rho_l, dome.p, dome.g));
        double dp_dT =
            slope_at(T, dome.rho_v, dome); /* at a cold liquid's density it loses half its digits */
        double entropy = pair == CXT_P_U   ? (b - liquid.u) / (T - p / dp_dT)
                         : pair == CXT_P_H ? (b - liquid.h) / T
                                           : b - liquid.s;
        double quality = entropy / (dp_dT * (dome.rho_l - dome.rho_v) / (dome.rho_l * dome.rho_v));
        if (0.0 < quality && quality < 1.0) return on_dome(table, T, quality, 0, record);
        side = quality <= 0.0 ? CXT_LIQUID : CXT_VAPOR;
        record->T = T, record->rho = side == CXT_LIQUID ? dome.rho_l : dome.rho_v;
    }
    int status = across_isochores(table, pair, p, b, table->range, record);
    if (side && status == CXT_INTERPOLATED && has_two_phases(record)) /* by rounding alone */
        return on_dome(table, record->T, 0.0, side, record);
    return status;
}

/* Whether (rho, p) is a two-phase state; if so it is in the record. The saturation curve decides, since a
 * cold liquid's p is too coarse to. */
INLINE int is_boiling(const cxt_table *table, double p, double rho, Record *record) {
    double T = saturation_temperature(table, p);
    Dome dome = dome_edges(table, T);
    return dome.rho_v < rho && rho < dome.rho_l && surface(table, T, rho, record);
}

/* An isentrope's h is all but flat where it enters the cold dome, so the slightest step between the liquid
 * and the dome makes a false root on its edge. Look behind any root that is found there. */
KERNEL int from_enthalpy_entropy(const cxt_table *table, double h, double s, Record *record) {
    int status = across_isochores(table, CXT_H_S, h, s, table->range, record);
    if (status != CXT_INTERPOLATED || has_two_phases(record) || record->T >= table->Tc ||
        record->rho <= table->rho_c)
        return status;
    Record inner = *record;
    Limits behind = table->range;
    behind.rho_max = record->rho * (1.0 - 10.0 * AT_EDGE);
    if (record->rho > dome_edges(table, record->T).rho_l * (1.0 + AT_EDGE) || behind.rho_max < behind.rho_min)
        return status;
    if (across_isochores(table, CXT_H_S, h, s, behind, &inner) == CXT_INTERPOLATED &&
        inner.rho != behind.rho_max)
        *record = inner;
    return status;
}

#endif
