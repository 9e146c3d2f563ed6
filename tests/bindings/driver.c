/* driver TABLE REQUEST INPUTS OUTPUTS
 *
 * INPUTS holds the first and then the second value of every state, as doubles. OUTPUTS gets every column
 * of the batch call. The single-state calls, and batch calls on threads that share the table, must give
 * the same values, or the exit status is 1.
 */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "crossover_tables.h"

#define REQUIRE(condition)                                                                                   \
    if (!(condition)) fprintf(stderr, "failed: %s\n", #condition), exit(1)

enum { REALS = 19, INTEGERS = 3, THREADS = 4 };

static cxt_table *table;
static int pair;
static size_t count;
static double *inputs;

typedef struct {
    double *reals;
    int *integers;
    size_t from, size, failed;
} job;

/* A column that the table lacks stays NaN, as the single-state call gives it. */
static job whole_job(void) {
    job j = {calloc(REALS * count + 1, sizeof(double)), calloc(INTEGERS * count + 1, sizeof(int)), 0, count,
             0};
    for (size_t i = 0; i < REALS * count; i++) j.reals[i] = NAN;
    return j;
}

static void *in_a_batch(void *argument) {
    job *j = argument;
    double *r = j->reals + j->from;
    int *n = j->integers + j->from;
#define R(k) r + k *count
    cxt_columns out = {R(0),  R(1),  R(2),  R(3),  R(4),      R(5),         R(6),  R(7),
                       R(8),  R(9),  R(10), R(11), R(12),     R(13),        R(14), R(15),
                       R(16), R(17), R(18), n,     n + count, n + 2 * count};
    if (!cxt_describe(table).has_transport) out.viscosity = out.correlation_length = NULL;
    if (!cxt_describe(table).has_conductivity)
        out.conductivity = out.thermal_diffusivity = out.prandtl = NULL;
    j->failed = cxt_lookup_many(table, pair, j->size, inputs + j->from, inputs + count + j->from, &out);
    return NULL;
}

static void one_by_one(job *j) {
    for (size_t i = 0; i < count; i++) {
        cxt_state s = cxt_lookup(table, pair, inputs[i], inputs[count + i]);
        cxt_transport t = cxt_transport_at(table, &s);
        double reals[REALS] = {s.T,
                               s.rho,
                               s.p,
                               s.u,
                               s.h,
                               s.s,
                               s.a,
                               s.g,
                               s.cv,
                               s.cp,
                               s.w,
                               s.dp_drho,
                               s.dp_dT,
                               s.quality,
                               t.viscosity,
                               t.conductivity,
                               t.correlation_length,
                               t.thermal_diffusivity,
                               t.prandtl};
        int integers[INTEGERS] = {s.phase, s.status, cxt_is_valid(table, &s)};
        int has_transport = cxt_describe(table).has_transport;
        REQUIRE(t.status == (has_transport ? s.status : CXT_BAD_INPUT));
        for (size_t k = 0; k < REALS; k++) j->reals[k * count + i] = reals[k];
        for (size_t k = 0; k < INTEGERS; k++) j->integers[k * count + i] = integers[k];
        j->failed += (size_t)cxt_failed(s.status);
    }
}

static void on_threads(job *whole) {
    pthread_t threads[THREADS];
    job parts[THREADS];
    for (size_t k = 0; k < THREADS; k++) {
        size_t from = count * k / THREADS;
        parts[k] = (job){whole->reals, whole->integers, from, count * (k + 1) / THREADS - from, 0};
        REQUIRE(pthread_create(&threads[k], NULL, in_a_batch, &parts[k]) == 0);
    }
    for (size_t k = 0; k < THREADS; k++) {
        REQUIRE(pthread_join(threads[k], NULL) == 0);
        whole->failed += parts[k].failed;
    }
}

static int repeats(const job *batch, void (*method)(job *)) {
    job other = whole_job();
    method(&other);
    int same = batch->failed == other.failed &&
               !memcmp(batch->integers, other.integers, INTEGERS * count * sizeof(int));
    for (size_t i = 0; i < REALS * count; i++) {
        double a = batch->reals[i], b = other.reals[i];
        same &= a == b || (a != a && b != b);
    }
    free(other.reals), free(other.integers);
    return same;
}

static void read_inputs(const char *path) {
    FILE *file = fopen(path, "rb");
    REQUIRE(file && !fseek(file, 0, SEEK_END));
    count = (size_t)ftell(file) / (2 * sizeof *inputs);
    inputs = malloc(2 * count * sizeof *inputs);
    rewind(file);
    REQUIRE(fread(inputs, sizeof *inputs, 2 * count, file) == 2 * count && !fclose(file));
}

int main(int argc, char **argv) {
    REQUIRE(argc == 5);
    REQUIRE(table = cxt_open(argv[1], NULL));
    pair = atoi(argv[2]);
    read_inputs(argv[3]);
    job batch = whole_job();
    in_a_batch(&batch);
    REQUIRE(repeats(&batch, one_by_one));
    REQUIRE(repeats(&batch, on_threads));
    FILE *file = fopen(argv[4], "wb");
    REQUIRE(file);
    fwrite(batch.reals, sizeof(double), REALS * count, file);
    fwrite(batch.integers, sizeof(int), INTEGERS * count, file);
    free(batch.reals), free(batch.integers), free(inputs), cxt_close(table);
    return fclose(file) != 0;
}
