/* An open table. Its sections point into the file's bytes, and check.c has passed every one. */
#ifndef CXT_LAYOUT_H
#define CXT_LAYOUT_H

#include "numerics/octaves.h"

#include "crossover_tables.h"

enum { PAIRS = CXT_S_QUALITY + 1, GUESSED_PAIRS = CXT_T_S + 1, BOILING_TERMS = 12 };

/* The sections of a file, in order. The guesses of a pair are at GUESSES plus its number. */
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
    GUESSES = TRANSPORT,
    FORMAT_1_SECTIONS = GUESSES + CXT_RHO_U + 1,
    DENSEST = GUESSES + GUESSED_PAIRS,
    BACKGROUNDS,
    BOILING,
    TIE,
    SECTIONS
};

typedef struct {
    const void *start;
    size_t bytes;
} Section;

/* A rectangle in T and rho. */
typedef struct {
    double T_min, T_max, rho_min, rho_max;
} Limits;

struct cxt_table {
    double Tc, rho_c, pc, zone_T, zone_rho, curve_span;
    double edge_slack; /* how far, relative to T, the surface's error may carry a state past the range */
    double tie;        /* how near the vapour pressure, relatively, the caller's choice of phase counts */
    double boiling[BOILING_TERMS]; /* Tc/T in powers of ln(p/pc), to start Newton's method from */
    Limits range;
    Axis axes[GUESSED_PAIRS][2]; /* of the cells for (T, rho), and of the guesses for the other pairs */
    Section sections[SECTIONS];
};

INLINE const void *section(const cxt_table *table, int name) { return table->sections[name].start; }
INLINE int has_section(const cxt_table *table, int name) { return table->sections[name].bytes > 0; }

#endif
