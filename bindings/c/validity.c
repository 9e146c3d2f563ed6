/* Whether a state lies where its model is good.
 *
 * The section holds the bound on the reduced inverse susceptibility, a box in T and rho, then two polylines
 * against T: the density above which vapour is poor, and the highest pressure. A polyline is its length,
 * its temperatures and its values.
 */
#include "table.h"

enum { BOUND, BOX, POLYLINES = BOX + 4 };

/* Linear interpolation; inf outside the polyline's temperatures. */
static double polyline(const double *line, double T) {
    int count = (int)line[0];
    for (int i = 1; i < count; i++) {
        if (line[i] <= T && T <= line[i + 1]) {
            double low = line[count + i], high = line[count + i + 1];
            return low + (high - low) * (T - line[i]) / (line[i + 1] - line[i]);
        }
    }
    return INFINITY;
}

int cxt_is_valid(const cxt_table *table, const cxt_state *state) {
    if (!table || !state || cxt_failed(state->status)) return 0;
    const double *limits = table->sections[VALIDITY].start;
    const double *strip = limits + POLYLINES, *ceiling = strip + 1 + 2 * (int)strip[0];
    double T = state->T, rho = state->rho, rho_c = table->rho_c;
    if (!inside((box){limits[BOX], limits[BOX + 1], limits[BOX + 2], limits[BOX + 3]}, T, rho)) return 0;
    if (state->phase == CXT_VAPOR && rho > polyline(strip, T)) return 0;
    double inverse_susceptibility = state->dp_drho / rho * rho_c * rho_c * table->Tc / (table->pc * T);
    return inverse_susceptibility <= limits[BOUND] && state->p <= polyline(ceiling, T);
}

int cxti_validity_is_sound(const double *numbers, size_t count) {
    size_t at = POLYLINES;
    for (int line = 0; line < 2; line++) {
        if (at >= count || !is_whole(numbers[at], 0, (double)count)) return 0;
        at += 1 + 2 * (size_t)numbers[at];
    }
    for (size_t i = 0; i < count; i++)
        if (isnan(numbers[i])) return 0;
    return at == count;
}
