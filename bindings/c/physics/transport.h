/* Viscosity and thermal conductivity: backgrounds, and the critical enhancement of Perkins et al. (2013),
 * whose equation numbers these are. */
#ifndef CXT_PHYSICS_TRANSPORT_H
#define CXT_PHYSICS_TRANSPORT_H

#include "../layout.h"
#include "backgrounds.h"
#include "tiles.h"

#define BOLTZMANN 1.3806488e-23 /* CODATA 2010, with which the backgrounds were fitted */

/* (27) and (28), from the susceptibility rho drho/dp at T and at T_REFERENCE. 0 far from the critical point.
 */
INLINE double correlation_length(const double *k, double T, double chi, double chi_reference) {
    double excess = chi - chi_reference * k[T_REFERENCE] / T, size = fabs(excess) * (1.0 / k[CHI_0]) + TINY;
    return k[XI_0] * elementary_exp(k[XI_POWER] * elementary_log(size)) * (excess > 0.0 ? 1.0 : 0.0);
}

/* (11) to (13). With expm1 it falls smoothly to 0 with xi, and needs no threshold. */
INLINE double enhancement(const double *k, double T, double rho, double cp, double cv, double viscosity,
                          double xi) {
    double y = xi * (1.0 / k[CUTOFF]), share = cv / cp, spread = y * k[RHO_C] / rho;
    double tail = elementary_expm1(-y / (1.0 + y * spread * spread * (1.0 / 3.0)));
    double crossover = 2.0 / PI * ((1.0 - share) * elementary_arctan(y) + share * y + tail);
    return rho * cp * k[R_D] * BOLTZMANN * T * crossover / (6.0 * PI * viscosity * (xi > 0.0 ? xi : 1.0));
}

INLINE double series_factor(const double *k, double xi) {
    double a = xi * (1.0 / k[LENGTH_C]), b = xi * (1.0 / k[LENGTH_D]);
    double Y = 0.2 * a * b * (b * b) * (b * b) * (1.0 - a + a * a - 765.0 / 504.0 * b * b);
    return elementary_exp(k[VISCOSITY_POWER] * Y);
}

/* exp(x_mu Y) of IAPWS R12-08, for a xi past SERIES_END. */
INLINE double viscosity_factor(const double *k, double xi) {
    double a = xi * (1.0 / k[LENGTH_C]), b = xi * (1.0 / k[LENGTH_D]), per_a = 1.0 / a;
    double cosine = 1.0 / sqrt(1.0 + b * b), sine = b * cosine, gap = fabs(a * a - 1.0), root = sqrt(gap);
    double w = root * sine / ((a + 1.0) * (1.0 + cosine));
    /* This is 2 artanh(w), with 1 - w^2 written out: w nears 1 as xi grows. */
    double above =
        elementary_log((1.0 + w) * (1.0 + w) * (a + 1.0) * (1.0 + cosine) / (2.0 + 2.0 * a * cosine));
    double below = 2.0 * elementary_arctan(w), L = a > 1.0 ? above : below;
    double sines = sine * (per_a * per_a - 1.0 - sine * sine * (1.0 / 3.0) - 0.5 * cosine * per_a);
    double Y =
        sines - ((1.0 - 1.5 * a * a) * elementary_arctan(b) - gap * root * L) * (per_a * per_a * per_a);
    return elementary_exp(k[VISCOSITY_POWER] * Y);
}

INLINE int is_gap(const TransportRows *rows, int i) {
    return (isnan(rows->viscosity[i] + rows->conductivity[i] + rows->slope[i]) != 0) & !isnan(rows->T[i]);
}

/* From the table's tiles where it has them, and else from the formulas. */
INLINE void backgrounds(const cxt_table *table, int count, TransportRows *restrict rows) {
    const double *k = section(table, TRANSPORT);
    int tiled = has_section(table, BACKGROUNDS), gaps = !tiled;
    if (tiled) read_backgrounds(section(table, BACKGROUNDS), count, rows);
    for (int i = 0; tiled && i < count; i++) gaps |= is_gap(rows, i);
    for (int i = 0; gaps && i < count; i++) {
        if (tiled && !is_gap(rows, i)) continue;
        Arguments at = arguments_of(rows->T[i], rows->rho[i]);
        rows->viscosity[i] = background(k + (int)k[VISCOSITY], &at);
        rows->conductivity[i] = background(k + (int)k[CONDUCTIVITY], &at);
        rows->slope[i] = reference_slope(k, rows->rho[i]);
    }
    for (int i = has_conductivity(k) ? count : 0; i < count; i++) rows->conductivity[i] = NAN;
}

/* Fill the rows of viscosity, conductivity and xi, from the first five. */
KERNEL void transport(const cxt_table *table, int count, TransportRows *restrict rows) {
    double k[SERIES_END + 1]; /* a private copy, which the compiler knows that no store can change */
    memcpy(k, section(table, TRANSPORT), sizeof k);
    backgrounds(table, count, rows);
    for (int i = 0; i < count; i++)
        rows->xi[i] =
            correlation_length(k, rows->T[i], rows->rho[i] / rows->dp_drho[i], rows->rho[i] / rows->slope[i]);
    if (k[VISCOSITY_POWER] != 0.0) { /* the common case apart, so that it vectorises */
        for (int i = 0; i < count; i++)
            rows->viscosity[i] *= series_factor(k, rows->xi[i] > k[SERIES_END] ? 0.0 : rows->xi[i]);
        for (int i = 0; i < count; i++)
            if (rows->xi[i] > k[SERIES_END]) rows->viscosity[i] *= viscosity_factor(k, rows->xi[i]);
    }
    for (int i = 0; i < count; i++)
        rows->conductivity[i] += enhancement(k, rows->T[i], rows->rho[i], rows->cp[i], rows->cv[i],
                                             rows->viscosity[i], rows->xi[i]);
}

INLINE cxt_transport transport_of(const TransportRows *rows, int i, int status) {
    double viscosity = rows->viscosity[i], conductivity = rows->conductivity[i], cp = rows->cp[i];
    return (cxt_transport){viscosity,
                           conductivity,
                           rows->xi[i],
                           conductivity / (rows->rho[i] * cp),
                           viscosity * cp / conductivity,
                           status};
}

#endif
