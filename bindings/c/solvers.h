/* What the solvers share: one state, a block of states, and each other's entry points. */
#ifndef CXT_SOLVERS_H
#define CXT_SOLVERS_H

/* On Intel processors, GCC would vectorise loops to half the width that AVX-512 allows. */
#if defined(__AVX512F__) && __GNUC__ >= 8 && !defined(__clang__) && !defined(CXT_PLAIN_C)
#pragma GCC target("prefer-vector-width=512")
#endif

#include "table.h"
#include "thermo.h"

#ifdef __GNUC__
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define ALIGNED __attribute__((aligned(LINE)))
#define PREFETCH(address) __builtin_prefetch(address, 0, 2)
#else
#define ALWAYS_INLINE static inline
#define ALIGNED
#define PREFETCH(address) (void)(address)
#endif

/* A state on the equilibrium surface. It has two phases unless its quality is NaN. */
typedef struct {
    double T, rho;
    jet f;
    double quality;
} point;

/* The dome at one temperature. p and g come with two derivatives along the saturation curve. */
typedef struct {
    double rho_liquid, rho_vapor, p[3], g[3];
} saturation;

/* A row is longer than a block, and not a power of two, so that rows fall in different cache sets. */
enum { BLOCK = 128, ROW = BLOCK + 8, DEFERRED = -1 };

/* Points by rows, so that loops over them vectorise. A DEFERRED one is left to the bracketed flash. */
typedef struct {
    ALIGNED double first[ROW], second[ROW], T[ROW], rho[ROW];
    double p[ROW], F_T[ROW], g[ROW], F_TT[ROW], F_Tr[ROW], F_rr[ROW], quality[ROW];
    double v[ROW]; /* 1 / rho, once the block is solved */
    int status[ROW];
} block;

/* NaN gives `low`. */
static inline double clip(double value, double low, double high) {
    value = value > low ? value : low;
    return value < high ? value : high;
}

static inline jet jet_at(const block *b, int i) {
    return (jet){b->p[i], b->F_T[i], b->g[i], b->F_TT[i], b->F_Tr[i], b->F_rr[i]};
}

static inline void set_jet(block *b, int i, jet f) {
    b->p[i] = f.p, b->F_T[i] = f.F_T, b->g[i] = f.g;
    b->F_TT[i] = f.F_TT, b->F_Tr[i] = f.F_Tr, b->F_rr[i] = f.F_rr;
}

static inline point point_at(const block *b, int i) {
    return (point){b->T[i], b->rho[i], jet_at(b, i), b->quality[i]};
}

static inline void set_point(block *b, int i, point at) {
    b->T[i] = at.T, b->rho[i] = at.rho, b->quality[i] = at.quality;
    set_jet(b, i, at.f);
}

/* The mixture of the saturated phases that has this density: F = rho g(T) - p(T). */
static inline point two_phase_point(double T, double rho, const saturation *dome) {
    const double *p = dome->p, *g = dome->g;
    jet f = {p[0], rho * g[1] - p[1], g[0], rho * g[2] - p[2], g[1], 0.0};
    return (point){T, rho, f, lever(rho, dome->rho_liquid, dome->rho_vapor)};
}

/* For T_min <= T < Tc only. */
saturation cxti_saturation(const cxt_table *table, double T);

/* The state at (T, rho). Returns 0 if the table has none. */
int cxti_evaluate(const cxt_table *table, double T, double rho, point *at);

/* Fill a block from its rows T and rho. Returns how many states are DEFERRED. */
int cxti_evaluate_block(const cxt_table *table, int count, block *b);

/* Fill a block from its rows `first` and `second`, for any pair but (T, rho). Returns how many states are
 * DEFERRED; their T and rho are a guess. */
int cxti_invert_block(const cxt_table *table, int pair, int count, block *b);

/* Solve one state, from the guess in `at`. Returns the status; the caller marks the exact zone. */
int cxti_flash(const cxt_table *table, int pair, double first, double second, point *at);

#endif
