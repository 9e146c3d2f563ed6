/* Heat a fluid along an isobar just above its critical pressure: example_c co2.flat */
#include <stdio.h>

#include "crossover_tables.h"

enum { COUNT = 7 };

int main(int argc, char **argv) {
    const char *problem = "give the path of a flat table";
    cxt_table *table = argc == 2 ? cxt_open(argv[1], &problem) : NULL;
    if (!table) {
        fprintf(stderr, "%s\n", problem);
        return 1;
    }
    cxt_info info = cxt_describe(table);
    cxt_state inlet = cxt_lookup(table, CXT_P_T, 1.02 * info.pc, 0.995 * info.Tc);

    double p[COUNT], h[COUNT], T[COUNT], rho[COUNT], cp[COUNT];
    for (int i = 0; i < COUNT; i++) p[i] = inlet.p, h[i] = inlet.h + i * info.pc / info.rho_c;
    cxt_columns out = {.T = T, .rho = rho, .cp = cp};
    size_t failed = cxt_lookup_many(table, CXT_P_H, COUNT, p, h, &out);

    printf("%s: T, rho and cp\n", info.name);
    for (int i = 0; i < COUNT; i++) printf("%12.4f%12.4f%12.1f\n", T[i], rho[i], cp[i]);
    cxt_close(table);
    return failed > 0;
}
