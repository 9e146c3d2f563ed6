/* The fast path of the flashes: a stored first guess, then Newton steps over a whole block.
 *
 * The equilibrium surface has one root for each pair, so a state that converges is right, in one phase or
 * in two. Whatever does not converge in a few steps is left to the bracketed flash.
 */
#include "solvers.h"

#define RHO_TOLERANCE 2e-12
#define T_TOLERANCE 2e-11 /* of the distance from Tc, which is the scale on which cv and cp change */
#define T_ROUNDING 4e-15
enum { BLIND_STEPS = 2, MAX_STEPS = 8 };

/* Where one Newton step leads each state of a block, and whether the step is negligible. */
typedef struct {
    double T[ROW], rho[ROW];
    int done[ROW];
} steps;

/* An input's value at a state, and its derivatives in T and rho. */
typedef struct {
    double value, in_T, in_rho;
} variable;

/* The node below a value, and the fraction of the way to the next. Any value gives a node of the grid. */
static void find_nodes(axis along, int count, const double *restrict values, int *restrict nodes,
                       double *restrict fractions) {
    for (int i = 0; i < count; i++) {
        uint64_t key = axis_key(along, values[i]);
        int node = axis_place(along, key);
        node = node > 0 ? node : 0;
        nodes[i] = node < along.count - 2 ? node : along.count - 2;
        fractions[i] = (uint32_t)(key << along.depth) / (UINT32_MAX + 1.0);
    }
}

static inline double bilinear(const float *near, const float *far, double f, double g) {
    double low = near[0] + g * (near[2] - near[0]), high = far[0] + g * (far[2] - far[0]);
    return low + f * (high - low);
}

static void guess(const cxt_table *table, int pair, int count, block *restrict b) {
    const float *grid = table->sections[GUESSES + pair - 1].start;
    const ptrdiff_t width = table->axes[pair][1].count;
    const box range = table->range;
    int row[BLOCK], column[BLOCK];
    double f[BLOCK], g[BLOCK];
    find_nodes(table->axes[pair][0], count, b->first, row, f);
    find_nodes(table->axes[pair][1], count, b->second, column, g);
    for (int i = 0; i < count; i++) {
        const float *near = grid + 2 * (row[i] * width + column[i]), *far = near + 2 * width;
        b->T[i] = pair == CXT_P_T ? b->second[i] : bilinear(near, far, f[i], g[i]);
        b->rho[i] = pair == CXT_RHO_U ? b->first[i] : bilinear(near + 1, far + 1, f[i], g[i]);
    }
    for (int i = 0; i < count; i++) {
        b->T[i] = clip(b->T[i], range.T_min, range.T_max);
        b->rho[i] = clip(b->rho[i], range.rho_min, range.rho_max);
    }
}

ALWAYS_INLINE variable second_input(int pair, double T, double rho, double p, properties q) {
    double v = 1.0 / rho;
    switch (pair) {
    case CXT_P_T: return (variable){T, 1.0, 0.0};
    case CXT_P_H: return (variable){q.h, q.cv + v * q.dp_dT, v * (q.dp_drho - T * q.dp_dT * v)};
    case CXT_P_S: return (variable){q.s, q.cv / T, -q.dp_dT * v * v};
    default: return (variable){q.u, q.cv, (p - T * q.dp_dT) * v * v};
    }
}

/* A DEFERRED state stays where it is. */
ALWAYS_INLINE void step_pair(const cxt_table *table, int pair, int count, const block *restrict b,
                             steps *restrict next) {
    const box range = table->range;
    const double Tc = table->Tc;
    for (int i = 0; i < count; i++) {
        double T = b->T[i], rho = b->rho[i];
        properties q = properties_of(T, rho, jet_at(b, i));
        variable x = pair == CXT_RHO_U ? (variable){rho, 0.0, 1.0} : (variable){b->p[i], q.dp_dT, q.dp_drho};
        variable y = second_input(pair, T, rho, b->p[i], q);
        double miss_x = b->first[i] - x.value, miss_y = b->second[i] - y.value;
        double per_determinant = 1.0 / (x.in_T * y.in_rho - x.in_rho * y.in_T);
        double dT = (miss_x * y.in_rho - miss_y * x.in_rho) * per_determinant;
        double drho = (miss_y * x.in_T - miss_x * y.in_T) * per_determinant;
        double next_T = clip(T + dT, range.T_min, range.T_max);
        double next_rho = clip(rho + drho, range.rho_min, range.rho_max);
        next->done[i] =
            (fabs(dT) <= T_TOLERANCE * fabs(T - Tc) + T_ROUNDING * T) & (fabs(drho) <= RHO_TOLERANCE * rho);
        next->T[i] = b->status[i] == DEFERRED ? T : next_T;
        next->rho[i] = b->status[i] == DEFERRED ? rho : next_rho;
    }
}

/* Look the states up, and take a step. A constant pair gives each a loop of its own, with no branch in it. */
static void step(const cxt_table *table, int pair, int count, block *restrict b, steps *restrict next) {
    cxti_evaluate_block(table, count, b);
    switch (pair) {
    case CXT_P_T: step_pair(table, CXT_P_T, count, b, next); break;
    case CXT_P_H: step_pair(table, CXT_P_H, count, b, next); break;
    case CXT_P_S: step_pair(table, CXT_P_S, count, b, next); break;
    default: step_pair(table, CXT_RHO_U, count, b, next);
    }
}

/* The first steps run in place over every state. The few that need more are packed into a second block. */
int cxti_invert_block(const cxt_table *table, int pair, int count, block *b) {
    block spare, *work = b;
    steps next;
    int homes[BLOCK], deferred = 0;
    guess(table, pair, count, b);
    for (int n = 0; n < BLIND_STEPS; n++) {
        step(table, pair, count, b, &next);
        for (int i = 0; i < count; i++) b->T[i] = next.T[i], b->rho[i] = next.rho[i];
    }
    for (int n = BLIND_STEPS; count; n++) {
        int left = 0;
        step(table, pair, count, work, &next);
        for (int i = 0; i < count; i++) {
            int home = work == b ? i : homes[i];
            if (next.done[i]) {
                if (work != b) set_point(b, home, point_at(work, i));
            } else if (work->status[i] == DEFERRED || n == MAX_STEPS - 1) {
                b->status[home] = DEFERRED, deferred++;
            } else {
                spare.T[left] = next.T[i], spare.rho[left] = next.rho[i];
                spare.first[left] = work->first[i], spare.second[left] = work->second[i];
                homes[left++] = home;
            }
        }
        work = &spare, count = left;
    }
    return deferred;
}
