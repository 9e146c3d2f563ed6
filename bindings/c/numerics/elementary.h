/* exp, expm1, log and arctan without a branch or a call, so that loops over them vectorise. */
#ifndef CXT_NUMERICS_ELEMENTARY_H
#define CXT_NUMERICS_ELEMENTARY_H

#include "polynomials.h"

#define PI 3.14159265358979323846
#define LN_2_HIGH 0.6931471803691238 /* has 21 trailing zero bits */
#define LN_2_LOW 1.9082149292705877e-10
#define ROUNDER 0x1.8p52 /* adding it leaves the nearest integer in the low bits */
#define TAN_PI_8 (1.4142135623730951 - 1.0)
enum { MANTISSA = 52, EXPONENT_BIAS = 1023 };

/* Returns r and writes 2^k, with exp(x) = 2^k (1 + r). Beyond 700 either way, x counts as 700. */
INLINE double split_power(double x, double *power) {
    static const double terms[] = {1.0,
                                   1.0 / 2,
                                   1.0 / 6,
                                   1.0 / 24,
                                   1.0 / 120,
                                   1.0 / 720,
                                   1.0 / 5040,
                                   1.0 / 40320,
                                   1.0 / 362880,
                                   1.0 / 3628800,
                                   1.0 / 39916800,
                                   1.0 / 479001600,
                                   1.0 / 6227020800};
    x = smaller(larger(x, -700.0), 700.0);
    double shifted = x * (1.0 / (LN_2_HIGH + LN_2_LOW)) + ROUNDER, k = shifted - ROUNDER;
    double rest = (x - k * LN_2_HIGH) - k * LN_2_LOW;
    *power = from_bits(bits(1.0) + (bits(shifted) << MANTISSA));
    return rest * series(terms, sizeof terms / sizeof *terms, rest);
}

INLINE double elementary_exp(double x) {
    double power, rest = split_power(x, &power);
    return power + power * rest;
}

INLINE double elementary_expm1(double x) {
    double power, rest = split_power(x, &power);
    return (power - 1.0) + power * rest;
}

/* NaN unless x is positive and finite. */
INLINE double elementary_log(double x) {
    static const double terms[] = {2.0,      2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9, 2.0 / 11,
                                   2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19, 2.0 / 21};
    uint64_t biased = (bits(x) - bits(0.7071067811865476) + bits(1.0)) >> MANTISSA;
    double near_one = from_bits(bits(x) + bits(1.0) - (biased << MANTISSA));
    double exponent = from_bits(bits(ROUNDER) + biased) - (ROUNDER + EXPONENT_BIAS);
    double z = (near_one - 1.0) / (near_one + 1.0), tail = series(terms, sizeof terms / sizeof *terms, z * z);
    double value = exponent * LN_2_HIGH + (z * tail + exponent * LN_2_LOW);
    return (x > 0.0) & (x < INFINITY) ? value : NAN;
}

/* For x >= 0. */
INLINE double elementary_arctan(double x) {
    static const double terms[] = {1.0,       -1.0 / 3,  1.0 / 5,   -1.0 / 7,  1.0 / 9,
                                   -1.0 / 11, 1.0 / 13,  -1.0 / 15, 1.0 / 17,  -1.0 / 19,
                                   1.0 / 21,  -1.0 / 23, 1.0 / 25,  -1.0 / 27, 1.0 / 29,
                                   -1.0 / 31, 1.0 / 33,  -1.0 / 35, 1.0 / 37,  -1.0 / 39};
    int is_small = x<TAN_PI_8, is_large = x * TAN_PI_8> 1.0;
    double above = is_large ? -1.0 : x - 1.0, below = is_large ? x : x + 1.0,
           angle = is_large ? 0.5 * PI : 0.25 * PI;
    double z = (is_small ? x : above) / (is_small ? 1.0 : below);
    return (is_small ? 0.0 : angle) + z * series(terms, sizeof terms / sizeof *terms, z * z);
}

#endif
