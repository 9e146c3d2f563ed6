/* Whether a state lies where its model is good.
 *
 * The section holds the bound on the reduced inverse susceptibility, a box in T and rho, then two polylines
 * against T: the density above which vapour is poor, and the highest pressure.
 */
#ifndef CXT_PHYSICS_VALIDITY_H
#define CXT_PHYSICS_VALIDITY_H

#include "limits.h"

enum { BOUND, BOX, POLYLINES = BOX + 4 };

INLINE int is_valid(const cxt_table *table, const cxt_state *state) {
    const double *limits = section(table, VALIDITY);
    const double *strip = limits + POLYLINES, *ceiling = strip + 1 + 2 * (int)strip[0];
    double T = state->T, rho = state->rho, rho_c = table->rho_c;
    if (!inside((Limits){limits[BOX], limits[BOX + 1], limits[BOX + 2], limits[BOX + 3]}, T, rho)) return 0;
    if (state->phase == CXT_VAPOR && rho > polyline(strip, T)) return 0;
    double inverse_susceptibility = state->dp_drho / rho * rho_c * rho_c * table->Tc / (table->pc * T);
    return inverse_susceptibility <= limits[BOUND] && state->p <= polyline(ceiling, T);
}

#endif
