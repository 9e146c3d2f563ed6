/* probe FILE...
 *
 * Prints a line for each file: why it was refused, or what it covers. A table that opens is first looked up
 * all over its range and beyond, for the sanitizers to watch.
 */
#include <math.h>
#include <stdio.h>

#include "crossover_tables.h"

enum { SIDE = 12, COUNT = SIDE * SIDE };

static double along(double low, double high, double critical, int i) {
    const double special[] = {low, high, critical, nextafter(critical, 0.0), NAN, -INFINITY, 1e300};
    return i < 7 ? special[i] : low + (high - low) * (i - 6.7) / (SIDE - 7);
}

static void exercise(const cxt_table *table, cxt_info info) {
    double T[COUNT], rho[COUNT], p[COUNT], u[COUNT], h[COUNT], s[COUNT], prandtl[COUNT];
    int valid[COUNT];
    for (int i = 0; i < COUNT; i++) {
        T[i] = along(info.T_min, info.T_max, info.Tc, i / SIDE);
        rho[i] = along(info.rho_min, info.rho_max, info.rho_c, i % SIDE);
    }
    cxt_columns inputs = {.p = p, .u = u, .h = h, .s = s};
    cxt_columns extras = {.valid = valid, .prandtl = info.has_transport ? prandtl : NULL};
    cxt_lookup_many(table, CXT_T_RHO, COUNT, T, rho, &inputs);
    cxt_lookup_many(table, CXT_P_T, COUNT, p, T, &extras);
    cxt_lookup_many(table, CXT_P_H, COUNT, p, h, &extras);
    cxt_lookup_many(table, CXT_P_S, COUNT, p, s, &extras);
    cxt_lookup_many(table, CXT_RHO_U, COUNT, rho, u, &extras);
}

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        const char *problem;
        cxt_table *table = cxt_open(argv[i], &problem);
        cxt_info info = cxt_describe(table);
        if (table) {
            exercise(table, info);
            printf("opened %.17g %.17g %.17g %.17g %.17g %.17g %.17g %.17g %.17g %d %s\n", info.Tc,
                   info.rho_c, info.pc, info.T_min, info.T_max, info.rho_min, info.rho_max, info.zone_T,
                   info.zone_rho, info.has_transport, info.name);
        } else {
            puts(problem);
        }
        cxt_close(table);
    }
    return 0;
}
