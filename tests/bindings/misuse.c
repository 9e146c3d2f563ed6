/* misuse TABLE TABLE_WITHOUT_TRANSPORT: calls that the header says are safe, however odd. */
#undef NDEBUG
#include <assert.h>
#include <math.h>

#include "crossover_tables.h"

static void assert_refused(const cxt_table *table, int pair, const double *first, int with_transport) {
    double rho[] = {400.0, 500.0}, p[2], viscosity[2];
    int status[2], phase[2], valid[2];
    cxt_columns out = {.p = p, .status = status, .phase = phase, .valid = valid};
    out.viscosity = with_transport ? viscosity : NULL;
    assert(cxt_lookup_many(table, pair, 2, first, rho, &out) == 2);
    assert(isnan(p[1]) && status[1] == CXT_BAD_INPUT && phase[1] == CXT_UNDEFINED && !valid[1]);
}

int main(int argc, char **argv) {
    assert(argc == 3 && !cxt_open(NULL, NULL));
    cxt_table *table = cxt_open(argv[1], NULL), *bare = cxt_open(argv[2], NULL);
    double T[] = {310.0, 320.0}, rho[] = {400.0, 500.0};
    cxt_state state = cxt_lookup(table, CXT_T_RHO, T[1], rho[1]);
    assert(bare && state.status == CXT_INTERPOLATED);

    assert_refused(NULL, CXT_T_RHO, T, 1);
    assert_refused(table, -1, T, 0);
    assert_refused(table, CXT_S_QUALITY + 1, T, 1);
    assert_refused(table, CXT_T_RHO + CXT_CHOOSE_LIQUID, T, 1);
    assert_refused(table, CXT_T_H + CXT_CHOOSE_LIQUID + CXT_CHOOSE_VAPOR, T, 1);
    assert_refused(table, CXT_T_RHO, NULL, 0);
    assert_refused(bare, CXT_T_RHO, T, 1);
    assert(cxt_lookup(NULL, CXT_T_RHO, T[0], rho[0]).status == CXT_BAD_INPUT);
    assert(cxt_lookup(table, 99, T[0], rho[0]).status == CXT_BAD_INPUT);
    assert(cxt_transport_at(bare, &state).status == CXT_BAD_INPUT &&
           isnan(cxt_transport_at(bare, &state).prandtl));
    assert(cxt_transport_at(NULL, &state).status == CXT_BAD_INPUT && !cxt_is_valid(NULL, &state));
    assert(cxt_transport_at(table, NULL).status == CXT_BAD_INPUT && !cxt_is_valid(table, NULL));

    cxt_columns over_the_inputs = {.p = T, .h = rho};
    assert(cxt_lookup_many(table, CXT_T_RHO, 2, T, rho, NULL) == 2);
    assert(cxt_lookup_many(table, CXT_T_RHO, 0, NULL, NULL, &over_the_inputs) == 0);
    assert(cxt_lookup_many(table, CXT_T_RHO, 2, T, rho, &over_the_inputs) == 0);
    assert(T[1] == state.p && rho[1] == state.h);
    cxt_close(table), cxt_close(bare);
    return 0;
}
