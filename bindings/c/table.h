/* An open table. Its arrays point into the file's bytes. */
#ifndef CXT_TABLE_H
#define CXT_TABLE_H

#include "axis.h"
#include "crossover_tables.h"

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "-ffast-math and -ffinite-math-only delete the checks for NaN: compile these files without them"
#endif

enum { LINE = 64 }; /* bytes in a cache line; the file's sections start on one */

enum { PAIRS = CXT_RHO_U + 1, ORDER = 8, OCTAVES = 55, NO_CELL = -1 };

/* The sections of a file, in order. There is one of guesses for each pair but (T, rho). */
enum {
    NAME,
    AXES,
    ROOTS,
    LEAVES,
    CENTRES,
    CELLS,
    CURVE_INDEX,
    CURVE,
    VALIDITY,
    TRANSPORT,
    GUESSES,
    SECTIONS = GUESSES + PAIRS - 1
};

typedef struct {
    const void *start;
    size_t bytes;
} section;

/* A bin in T and rho: a regular grid of leaves. A leaf is NO_CELL, or twice a cell's number, plus one if
 * the dome may touch it. */
typedef struct {
    int32_t first_leaf, depth_T, depth_rho, unused;
} root;

/* F - g rho, where F is the Helmholtz energy density, is a cell's polynomial in the distance from here. */
typedef struct {
    double T, rho, g, unused;
} centre;

typedef struct {
    double terms[ORDER * ORDER]; /* a row for each power of T */
} cell;

/* An octave of (Tc - T) / span, in 2^depth segments. */
typedef struct {
    int32_t first_segment, depth;
} octave;

/* Polynomials in T - Tc - centre of (rho_liquid, rho_vapor, p, g). */
typedef struct {
    double centre, unused[3], terms[ORDER * 4];
} segment;

typedef struct {
    double T_min, T_max, rho_min, rho_max;
} box;

struct cxt_table {
    double Tc, rho_c, pc, zone_T, zone_rho, span;
    double slack; /* how far, relative to T, the error of interpolation may carry a state past the range */
    box range;
    axis axes[PAIRS][2]; /* of the cells for (T, rho), and of the guesses for the other pairs */
    section sections[SECTIONS];
};

/* False for NaN too. */
static inline int inside(box range, double T, double rho) {
    return (range.T_min <= T) & (T <= range.T_max) & (range.rho_min <= rho) & (rho <= range.rho_max);
}

static inline int in_zone(const cxt_table *table, double T, double rho) {
    return (fabs(T - table->Tc) < table->zone_T * table->Tc) &
           (fabs(rho - table->rho_c) < table->zone_rho * table->rho_c);
}

static inline uint64_t curve_key(const cxt_table *table, double T) {
    return octave_key((table->Tc - T) / table->span, 1.0 / (double)(INT64_C(1) << (OCTAVES - 1)));
}

/* Whether a number from a file can be taken as an integer from low to high. */
static inline int is_whole(double value, double low, double high) {
    return low <= value && value <= high && value == floor(value);
}

/* Fill in the axes, and check all that a lookup relies on. Returns the problem, or NULL. */
const char *cxti_prepare(cxt_table *table);

/* Whether these sections can be read without leaving their `count` numbers. */
int cxti_transport_is_sound(const double *numbers, size_t count);
int cxti_validity_is_sound(const double *numbers, size_t count);

#endif
