/* released TABLE: prints what every function of the first release gives. The compiler is handed the header.
 */
#include <stdio.h>

int main(int argc, char **argv) {
    cxt_table *table = cxt_open(argv[argc - 1], NULL);
    cxt_info info = cxt_describe(table);
    printf("%zu %zu %zu %zu\n", sizeof info, sizeof(cxt_state), sizeof(cxt_transport), sizeof(cxt_columns));
    printf("%s %g %g %g %g %g %g %g %g %g %d\n", info.name, info.Tc, info.rho_c, info.pc, info.T_min,
           info.T_max, info.rho_min, info.rho_max, info.zone_T, info.zone_rho, info.has_transport);
    cxt_state at = cxt_lookup(table, CXT_T_RHO, 305.0, 400.0);
    const int pairs[] = {CXT_T_RHO, CXT_P_T, CXT_P_H, CXT_P_S, CXT_RHO_U};
    const double first[] = {at.T, at.p, at.p, at.p, at.rho}, second[] = {at.rho, at.T, at.h, at.s, at.u};
    for (int k = 0; k < 5; k++) {
        cxt_state s = cxt_lookup(table, pairs[k], first[k], second[k]);
        cxt_transport t = cxt_transport_at(table, &s);
        double w, prandtl;
        int valid;
        cxt_columns out = {.w = &w, .prandtl = &prandtl, .valid = &valid};
        size_t failed = cxt_lookup_many(table, pairs[k], 1, first + k, second + k, &out);
        printf("%g %g %d %d %g %d %d %d %g %g %d %zu\n", s.T, s.dp_dT, s.phase, s.status, t.prandtl, t.status,
               cxt_is_valid(table, &s), cxt_failed(s.status), w, prandtl, valid, failed);
    }
    cxt_close(table);
    return 0;
}
