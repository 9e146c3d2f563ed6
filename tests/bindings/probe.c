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
    double T[COUNT], rho[COUNT], p[COUNT], u[COUNT], h[COUNT], s[COUNT], quality[COUNT], viscosity[COUNT];
    int valid[COUNT];
    for (int i = 0; i < COUNT; i++) {
        T[i] = along(info.T_min, info.T_max, info.Tc, i / SIDE);
        rho[i] = along(info.rho_min, info.rho_max, info.rho_c, i % SIDE);
        quality[i] = 0.25 * (i % 5);
    }
    cxt_columns inputs = {.p = p, .u = u, .h = h, .s = s};
    cxt_columns extras = {.valid = valid, .viscosity = info.has_transport ? viscosity : NULL};
    cxt_lookup_many(table, CXT_T_RHO, COUNT, T, rho, &inputs);
    const double *pairs[][2] = {{T, rho}, {p, T},       {p, h},         {p, s},       {rho, u},    {rho, p},
                                {h, s},   {T, quality}, {p, quality},   {rho, h},     {rho, s},    {p, u},
                                {T, h},   {T, s},       {rho, quality}, {h, quality}, {s, quality}};
    for (int pair = CXT_T_RHO; pair <= CXT_S_QUALITY; pair++) {
        /* Searches in a damaged table run long, so each pair takes its own part of the states. */
        int choice = pair == CXT_P_T || pair >= CXT_T_H ? pair % 3 * CXT_CHOOSE_LIQUID : 0;
        int from = pair * 5 % SIDE * SIDE;
        cxt_lookup_many(table, pair + choice, pair ? SIDE : COUNT, pairs[pair][0] + from,
                        pairs[pair][1] + from, &extras);
    }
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
