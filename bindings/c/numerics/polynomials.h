/* Polynomials of degree seven with their derivatives, in explicit vector instructions. */
#ifndef CXT_NUMERICS_POLYNOMIALS_H
#define CXT_NUMERICS_POLYNOMIALS_H

#include "../machine/vectors.h"

enum { ORDER = 8, PATCH = ORDER * ORDER, REDUCED = 4 * ORDER };
enum { GROUP = 32 }; /* states whose reduced patches fit in the fastest cache together */

/* A function of one variable, with two derivatives. */
typedef struct {
    double value, slope, curvature;
} Curved;

/* A function f(x, y), with its first and second derivatives. */
typedef struct {
    double f, x, y, xx, xy, yy;
} Derivatives;

/* The first four Taylor coefficients of a polynomial in each lane. Unused ones cost nothing. */
typedef struct {
    Lanes value, slope, half, sixth;
} Taylor;

/* A patch at one x: its Taylor coefficients in x, each a polynomial in y. */
typedef struct {
    ALIGNED double terms[4][ORDER];
} Reduced;

INLINE Taylor lanes_horner(const Lanes *terms, Lanes x) {
    Lanes sixth = terms[7], value = times_plus(sixth, x, terms[6]), slope = times_plus(sixth, x, value);
    Lanes half = times_plus(sixth, x, slope);
    value = times_plus(value, x, terms[5]);
    slope = times_plus(slope, x, value), value = times_plus(value, x, terms[4]);
    for (int power = 3; power >= 0; power--) {
        sixth = times_plus(sixth, x, half), half = times_plus(half, x, slope);
        slope = times_plus(slope, x, value), value = times_plus(value, x, terms[power]);
    }
    return (Taylor){value, slope, half, sixth};
}

/* One polynomial, lowest power first. */
INLINE Curved horner(const double *terms, double x) {
    double half = terms[7], value = fused(half, x, terms[6]), slope = fused(half, x, value);
    value = fused(value, x, terms[5]);
    for (int power = 4; power >= 0; power--)
        half = fused(half, x, slope), slope = fused(slope, x, value), value = fused(value, x, terms[power]);
    return (Curved){value, slope, 2.0 * half};
}

/* WIDTH neighbouring columns of a patch. */
INLINE Taylor down_rows(const double *columns, double x) {
    Lanes rows[ORDER];
    for (int power = 0; power < ORDER; power++) rows[power] = load(columns + power * ORDER);
    return lanes_horner(rows, splat(x));
}

/* A patch is the sum of terms[8 i + j] x^i y^j. Write its Taylor coefficients up to `degree`, 2 or 3. */
INLINE void reduce_patch(const double *terms, double x, Reduced *to, int degree) {
    for (int first = 0; first < ORDER; first += WIDTH) {
        Taylor f = down_rows(terms + first, x);
        store(f.value, to->terms[0] + first), store(f.slope, to->terms[1] + first);
        store(f.half, to->terms[2] + first);
        if (degree == 3) store(f.sixth, to->terms[3] + first);
    }
}

/* One polynomial of each of WIDTH reduced patches, with a lane for each patch. */
INLINE Taylor finish_patches(const Reduced *patches, int which, Lanes y) {
    Lanes columns[ORDER];
    for (int power = 0; power < ORDER; power += 2)
        transpose(patches->terms[which] + power, REDUCED, columns + power);
    return lanes_horner(columns, y);
}

INLINE Derivatives patch_derivatives(const double *terms, double x, double y) {
    Reduced at;
    reduce_patch(terms, x, &at, 2);
    Curved f = horner(at.terms[0], y), f_x = horner(at.terms[1], y);
    return (Derivatives){f.value,   f_x.value,  f.slope, 2.0 * horner(at.terms[2], y).value,
                         f_x.slope, f.curvature};
}

/* Each of the four f_k = sum of terms[4 i + k] x^i. */
INLINE void curve_derivatives(const double *terms, double x, Curved *curves) {
    Lanes rows[ORDER];
    for (int power = 0; power < ORDER; power++) rows[power] = load_four(terms + 4 * power);
    Taylor f = lanes_horner(rows, splat(x));
    Lanes curvature = plus(f.half, f.half);
    for (int k = 0; k < 4; k++) curves[k] = (Curved){LANE(f.value, k), LANE(f.slope, k), LANE(curvature, k)};
}

/* A polynomial, lowest power first. Its even and odd parts are summed apart, which halves the wait. */
INLINE double series(const double *terms, int count, double x) {
    int last_even = (count - 1) & ~1, last_odd = (count & ~1) - 1;
    double square = x * x, even = terms[last_even], odd = terms[last_odd];
    for (int i = last_even - 2; i >= 0; i -= 2) even = fused(even, square, terms[i]);
    for (int i = last_odd - 2; i >= 0; i -= 2) odd = fused(odd, square, terms[i]);
    return fused(odd, x, even);
}

/* Linear interpolation on a line laid out as its length, its x and its values; inf beyond its ends. */
KERNEL double polyline(const double *line, double x) {
    int count = (int)line[0];
    for (int i = 1; i < count; i++) {
        if (line[i] <= x && x <= line[i + 1]) {
            double low = line[count + i], high = line[count + i + 1];
            return low + (high - low) * (x - line[i]) / (line[i + 1] - line[i]);
        }
    }
    return INFINITY;
}

#endif
