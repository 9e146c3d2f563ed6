/* Solve one state of any input pair: check the inputs, and choose the search. */
#ifndef CXT_FLASHES_FLASH_H
#define CXT_FLASHES_FLASH_H

#include "choice.h"

INLINE int is_physical(Field name, double value) {
    if (name == FIELD_QUALITY) return 0.0 <= value && value <= 1.0;
    return isfinite(value) && (value > 0.0 || !(name == FIELD_T || name == FIELD_RHO || name == FIELD_P));
}

INLINE int on_isochore(const cxt_table *table, Field name, double rho, double target, Record *record) {
    if (!inside(table->range, table->range.T_min, rho)) return CXT_OUT_OF_RANGE;
    if (name == FIELD_P && is_boiling(table, target, rho, record)) return CXT_INTERPOLATED;
    double miss = along_isochore(table, name, target, rho, table->range, record);
    if (isnan(miss)) return CXT_NOT_CONVERGED;
    return fabs(miss) > table->edge_slack * record->T ? CXT_OUT_OF_RANGE : CXT_INTERPOLATED;
}

/* The pairs that have one root. */
INLINE int equilibrium(const cxt_table *table, int request, double a, double b, Record *record) {
    switch (pair_of(request)) {
    case CXT_T_RHO:
        return inside(table->range, a, b) && !in_corner(table, a, b) ? evaluate(table, a, b, record)
                                                                     : CXT_OUT_OF_RANGE;
    case CXT_T_QUALITY: return on_dome(table, a, b, 0, record);
    case CXT_P_QUALITY: return on_dome(table, saturation_temperature(table, a), b, 0, record);
    case CXT_P_T:
        if (!inside(table->range, b, table->range.rho_min)) return CXT_OUT_OF_RANGE;
        return from_pressure_temperature(table, a, b, choice_of(request), record);
    case CXT_H_S: return from_enthalpy_entropy(table, a, b, record);
    case CXT_P_H:
    case CXT_P_S:
    case CXT_P_U: return along_isobar(table, pair_of(request), a, b, record);
    default: return on_isochore(table, inputs_of(pair_of(request)).second, a, b, record);
    }
}

/* Solve one state, and return its status. The record's T and rho are the first guess, and may be NaN. */
KERNEL int flash(const cxt_table *table, int request, double a, double b, Record *record) {
    Inputs inputs = inputs_of(pair_of(request));
    if (!(is_physical(inputs.first, a) && is_physical(inputs.second, b))) return CXT_BAD_INPUT;
    int status = has_several_roots(pair_of(request)) ? chosen_root(table, request, a, b, record)
                                                     : equilibrium(table, request, a, b, record);
    if (inputs.first == FIELD_P || inputs.second == FIELD_P) record->jet.p = inputs.first == FIELD_P ? a : b;
    return status;
}

#endif
