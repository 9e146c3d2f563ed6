/* The smooth parts of viscosity and conductivity. docs/bindings.md lays out the TRANSPORT section `k`. */
#ifndef CXT_PHYSICS_BACKGROUNDS_H
#define CXT_PHYSICS_BACKGROUNDS_H

#include "../machine/compiler.h"

#define TINY 1e-300

enum { RHO_C, T_REFERENCE, R_D, XI_0, CHI_0, XI_POWER, CUTOFF };
enum { VISCOSITY_POWER = CUTOFF + 1, LENGTH_C, LENGTH_D, SERIES_END };
enum { REFERENCE = SERIES_END + 1, VISCOSITY, CONDUCTIVITY, HEAD };
enum { SUM, DIVISOR, IAPWS, EUCKEN, FITTED };
enum { OFFSET, SOFTNESS, POWER, COLUMNS, BACKGROUNDS_AXES }; /* in the body of FITTED */

typedef struct {
    double T, rho, log_T, log_rho, cbrt_T;
} Arguments;

INLINE Arguments arguments_of(double T, double rho) {
    double log_T = log(T);
    return (Arguments){T, rho, log_T, log(rho + TINY), exp(log_T / 3.0)};
}

INLINE double power_sum(const double *body, int length, const Arguments *at) {
    double total = 0.0;
    for (const double *row = body; row < body + length; row += 4)
        total += row[0] * exp(row[1] * at->log_T + row[2] * at->log_rho + row[3] * at->cbrt_T);
    return total;
}

INLINE double iapws_factor(const double *body, int length, const Arguments *at) {
    double u = body[0] / at->T - 1.0, d = at->rho / body[1], total = 0.0;
    int columns = (int)body[2];
    for (int row = length - columns; row > 2; row -= columns) {
        double inner = 0.0;
        for (int i = row + columns - 1; i >= row; i--) inner = inner * (d - 1.0) + body[i];
        total = total * u + inner;
    }
    return exp(d * total);
}

INLINE double eucken_factor(const double *body, int length, double T) {
    double internal = body[2] - 1.5;
    for (int i = 3; i < length; i += 2) {
        double x = 0.5 * body[i + 1] / T, ratio = x / sinh(x);
        internal += body[i] * ratio * ratio;
    }
    return 3.75 + (body[0] + body[1] / T) * internal;
}

/* A series of at least one term, by Clenshaw's recurrence. */
INLINE double chebyshev(const double *terms, int count, double z) {
    double last = 0.0, before = 0.0;
    for (int i = count - 1; i > 0; i--) {
        double next = terms[i] + 2.0 * z * last - before;
        before = last, last = next;
    }
    return terms[0] + z * last - before;
}

/* The value on the axis that starts at *next, which is moved past it. */
INLINE double coordinate(const double **next, double value) {
    const double *axis = *next;
    double total = axis[0] + axis[1] * value;
    *next = axis + 3 + 3 * (int)axis[2];
    for (const double *row = axis + 3; row < *next; row += 3)
        total += row[0] * asinh((value - row[1]) / row[2]);
    return total;
}

INLINE double fitted_factor(const double *body, int length, const Arguments *at) {
    const double *first = body + BACKGROUNDS_AXES;
    double x = coordinate(&first, at->log_T), y = coordinate(&first, at->rho), last = 0.0, before = 0.0;
    int columns = (int)body[COLUMNS];
    for (const double *row = body + length - columns; row > first; row -= columns) {
        double next = chebyshev(row, columns, y) + 2.0 * x * last - before;
        before = last, last = next;
    }
    double u = exp(chebyshev(first, columns, y) + x * last - before) - body[OFFSET], b = body[SOFTNESS];
    /* The same as (u + sqrt(u^2 + b^2))/2, but with no cancellation where u is negative. */
    double positive = larger(u, 0.0) + 0.5 * b * b / (hypot(u, b) + fabs(u));
    return body[POWER] > 0.0 ? positive : 1.0 / positive;
}

/* A sum of products. NaN where it is not positive, and so if it has no products. */
KERNEL double background(const double *next, const Arguments *at) {
    double total = 0.0;
    for (int products = (int)*next++; products; products--) {
        double product = *next++;
        for (int factors = (int)*next++; factors; factors--) {
            int form = (int)*next++, length = (int)*next++;
            switch (form) {
            case SUM: product *= power_sum(next, length, at); break;
            case DIVISOR: product /= power_sum(next, length, at); break;
            case IAPWS: product *= iapws_factor(next, length, at); break;
            case EUCKEN: product *= eucken_factor(next, length, at->T); break;
            default: product *= fitted_factor(next, length, at);
            }
            next += length;
        }
        total += product;
    }
    return 0.0 < total && total < INFINITY ? total : NAN;
}

/* dp/drho on the reference isotherm. */
INLINE double reference_slope(const double *k, double rho) {
    const double *at = k + (int)k[REFERENCE];
    return chebyshev(at + 2, (int)at[1], 2.0 * rho / at[0] - 1.0);
}

INLINE int has_conductivity(const double *k) { return k[(int)k[CONDUCTIVITY]] > 0.0; }

#endif
