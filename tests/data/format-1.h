/* Look up a pure fluid's states in a flat table made by `tablegen export --format flat`.
 *
 * All values are SI and per mass. Only cxt_open allocates. A table never changes once it is open, so any
 * number of threads may share it.
 */
#ifndef CROSSOVER_TABLES_H
#define CROSSOVER_TABLES_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Input pairs. The name gives the order of the two values. */
enum { CXT_T_RHO = 0, CXT_P_T = 1, CXT_P_H = 2, CXT_P_S = 3, CXT_RHO_U = 4 };

/* Phases. One phase at or above Tc is supercritical, whatever its pressure. A failed state is undefined. */
enum { CXT_UNDEFINED = 0, CXT_LIQUID = 1, CXT_VAPOR = 2, CXT_SUPERCRITICAL = 3, CXT_TWO_PHASE = 4 };

/* Statuses. 1 is Python's exact solve, which this reader does not have. */
enum {
    CXT_INTERPOLATED = 0,
    CXT_OUT_OF_RANGE = 2,
    CXT_BAD_INPUT = 3, /* NaN, inf, T, rho or p not positive, an unknown pair, or no table */
    CXT_NOT_CONVERGED = 4,
    CXT_AMBIGUOUS = 5,  /* (p, T) on the saturation line */
    CXT_APPROXIMATE = 6 /* no failure: inside the exact zone, finite and stable but less accurate */
};

typedef struct cxt_table cxt_table;

typedef struct {
    const char *name; /* UTF-8; lasts as long as the table */
    double Tc, rho_c, pc;
    double T_min, T_max, rho_min, rho_max;
    double zone_T, zone_rho; /* the exact zone: |T/Tc - 1| < zone_T and |rho/rho_c - 1| < zone_rho */
    int has_transport;
} cxt_info;

/* A failed state is all NaN. In two phases cp is inf; in one phase quality is NaN. */
typedef struct {
    double T, rho, p, u, h, s, a, g, cv, cp, w, dp_drho, dp_dT, quality;
    int phase, status;
} cxt_state;

/* NaN in two phases. `status` is the state's, or CXT_BAD_INPUT if the table has no transport data. */
typedef struct {
    double viscosity, conductivity, correlation_length, thermal_diffusivity, prandtl;
    int status;
} cxt_transport;

/* Where a batch goes. Start from {0}, and point the members that are wanted at arrays. */
typedef struct {
    double *T, *rho, *p, *u, *h, *s, *a, *g, *cv, *cp, *w, *dp_drho, *dp_dT, *quality;
    double *viscosity, *conductivity, *correlation_length, *thermal_diffusivity, *prandtl;
    int *phase, *status, *valid;
} cxt_columns;

/* Read and check a file. Returns NULL if it cannot, and then points `problem`, unless that is NULL, at a
 * constant text that says why. */
cxt_table *cxt_open(const char *path, const char **problem);

/* Free a table. NULL is allowed. */
void cxt_close(cxt_table *table);

/* What a table covers; all zero, with an empty name, for NULL. */
cxt_info cxt_describe(const cxt_table *table);

/* The equilibrium state at one pair of inputs. */
cxt_state cxt_lookup(const cxt_table *table, int pair, double first, double second);

/* Look up `count` states, and return how many failed. An output array may be one of the input arrays.
 * If transport is asked of a table that has none, every state fails with CXT_BAD_INPUT. */
size_t cxt_lookup_many(const cxt_table *table, int pair, size_t count, const double *first,
                       const double *second, const cxt_columns *out);

/* The transport properties of a state that came from this table. */
cxt_transport cxt_transport_at(const cxt_table *table, const cxt_state *state);

/* 1 if a state from this table lies where the model is good, or else 0. */
int cxt_is_valid(const cxt_table *table, const cxt_state *state);

/* 1 if a status says that the state has no values, or else 0. */
int cxt_failed(int status);

#ifdef __cplusplus
}
#endif
#endif
