/* The equilibrium surface at (T, rho): the saturation curve decides the phase, and a cell gives the rest. */
#include "lanes.h"
#include "solvers.h"

#define BESIDE_DOME 1e-9 /* a state this close to a saturated density is left to the flash to settle */
enum { LOOK_AHEAD = 6 };

typedef struct {
    lanes value, slope, half_curvature;
} quartet;

/* Four polynomials at once, whose coefficients of one power lie `stride` from those of the next. */
ALWAYS_INLINE quartet horner(const double *terms, int stride, lanes x) {
    lanes half = load(terms + 7 * stride), value = times_plus(half, x, load(terms + 6 * stride));
    lanes slope = times_plus(half, x, value);
    value = times_plus(value, x, load(terms + 5 * stride));
    for (int power = 4; power >= 0; power--) {
        half = times_plus(half, x, slope);
        slope = times_plus(slope, x, value);
        value = times_plus(value, x, load(terms + power * stride));
    }
    return (quartet){value, slope, half};
}

ALWAYS_INLINE saturation saturation_at(const cxt_table *table, double T) {
    uint64_t key = curve_key(table, T);
    octave bin = ((const octave *)table->sections[CURVE_INDEX].start)[(key >> 32) - ZERO_BIN];
    const segment *part = (const segment *)table->sections[CURVE].start + bin.first_segment;
    part += subdivision(key, bin.depth);
    quartet f = horner(part->terms, 4, splat(T - table->Tc - part->centre));
    lanes curvature = plus(f.half_curvature, f.half_curvature);
    return (saturation){LANE(f.value, 0),
                        LANE(f.value, 1),
                        {LANE(f.value, 2), LANE(f.slope, 2), LANE(curvature, 2)},
                        {LANE(f.value, 3), LANE(f.slope, 3), LANE(curvature, 3)}};
}

saturation cxti_saturation(const cxt_table *table, double T) { return saturation_at(table, T); }

/* Horner's rule in T leaves eight coefficients in rho, in a low and a high half, for each derivative. */
ALWAYS_INLINE jet cell_jet(const cxt_table *table, int number, double T, double rho) {
    const double *terms = ((const cell *)table->sections[CELLS].start)[number].terms;
    const centre *middle = (const centre *)table->sections[CENTRES].start + number;
    lanes x = splat(T - middle->T);
    quartet low = horner(terms, ORDER, x), high = horner(terms + 4, ORDER, x);
    double y = rho - middle->rho, y2 = y * y;
    lanes from_0 = LANES(1.0, y, y2, y * y2), from_2 = times(from_0, splat(y2));
    lanes from_3 = times(from_2, splat(y)), from_4 = times(from_3, splat(y));
    lanes low_1 = times(LANES(1.0, 1.0, y, y2), LANES(0, 1, 2, 3)), high_1 = times(from_3, LANES(4, 5, 6, 7));
    lanes low_2 = times(LANES(1.0, 1.0, 1.0, y), LANES(0, 0, 2, 6));
    lanes high_2 = times(from_2, LANES(12, 20, 30, 42));
#define DOT(in_T, low_powers, high_powers) times_plus(low.in_T, low_powers, times(high.in_T, high_powers))
    lanes a = sums(DOT(value, from_0, from_4), DOT(slope, from_0, from_4), DOT(value, low_1, high_1),
                   DOT(half_curvature, from_0, from_4));
    lanes mixed = DOT(slope, low_1, high_1), in_rho = DOT(value, low_2, high_2);
    lanes b = sums(mixed, in_rho, mixed, in_rho);
    return (jet){rho * LANE(a, 2) - LANE(a, 0),
                 LANE(a, 1),
                 LANE(a, 2) + middle->g,
                 2.0 * LANE(a, 3),
                 LANE(b, 0),
                 LANE(b, 1)};
}

/* Where a state that is in range lies: its root's number, and its keys' fractions of that root. */
typedef struct {
    int root;
    uint32_t T, rho;
} address;

ALWAYS_INLINE address address_of(axis in_T, axis in_rho, double T, double rho) {
    /* All tables have these, and constants make for less work. */
    in_T.positive = in_T.depth = in_rho.depth = 0, in_rho.positive = 1;
    uint64_t key_T = axis_key(in_T, T), key_rho = axis_key(in_rho, rho);
    unsigned number = (unsigned)axis_place(in_T, key_T) * (unsigned)in_rho.count;
    return (address){(int)((number + (unsigned)axis_place(in_rho, key_rho)) & INT32_MAX), (uint32_t)key_T,
                     (uint32_t)key_rho};
}

ALWAYS_INLINE int leaf_at(const cxt_table *table, address at) {
    root bin = ((const root *)table->sections[ROOTS].start)[at.root];
    int place = (subdivision(at.T, bin.depth_T) << bin.depth_rho) + subdivision(at.rho, bin.depth_rho);
    return ((const int32_t *)table->sections[LEAVES].start)[bin.first_leaf + place];
}

int cxti_evaluate(const cxt_table *table, double T, double rho, point *at) {
    if (!inside(table->range, T, rho)) return 0;
    int leaf = leaf_at(table, address_of(table->axes[CXT_T_RHO][0], table->axes[CXT_T_RHO][1], T, rho));
    if (leaf % 2 && T < table->Tc) {
        saturation dome = saturation_at(table, T);
        if (dome.rho_vapor < rho && rho < dome.rho_liquid) {
            *at = two_phase_point(T, rho, &dome);
            return 1;
        }
    }
    if (leaf == NO_CELL) return 0;
    *at = (point){T, rho, cell_jet(table, leaf / 2, T, rho), NAN};
    return 1;
}

/* The states of a block that wait for one stage. Sorting them so costs no branch. */
typedef struct {
    int count, state[BLOCK], leaf[BLOCK];
} queue;

/* Queue each state for its cell, or for the dome if that may touch its leaf. Returns how many are out of
 * range. */
static int find_leaves(const cxt_table *table, int count, block *restrict b, queue *restrict one_phase,
                       queue *restrict near_dome) {
    const axis in_T = table->axes[CXT_T_RHO][0], in_rho = table->axes[CXT_T_RHO][1];
    const box range = table->range;
    int roots[BLOCK], plain = 0, flagged = 0;
    uint32_t along_T[BLOCK], along_rho[BLOCK];
    for (int i = 0; i < count; i++) {
        address at = address_of(in_T, in_rho, b->T[i], b->rho[i]);
        roots[i] = at.root, along_T[i] = at.T, along_rho[i] = at.rho;
        b->status[i] = inside(range, b->T[i], b->rho[i]) ? CXT_INTERPOLATED : DEFERRED;
        b->quality[i] = NAN;
    }
    for (int i = 0; i < count; i++) {
        if (b->status[i] == DEFERRED) continue;
        int leaf = leaf_at(table, (address){roots[i], along_T[i], along_rho[i]}), odd = (unsigned)leaf & 1;
        one_phase->state[plain] = near_dome->state[flagged] = i;
        one_phase->leaf[plain] = near_dome->leaf[flagged] = leaf;
        plain += 1 - odd, flagged += odd;
    }
    one_phase->count = plain, near_dome->count = flagged;
    return count - plain - flagged;
}

/* Fill the two-phase states, and pass the one-phase states on. Returns how many are neither for sure. */
static int settle_phases(const cxt_table *table, block *restrict b, const queue *restrict near_dome,
                         queue *restrict one_phase) {
    int deferred = 0, plain = one_phase->count;
    for (int k = 0; k < near_dome->count; k++) {
        int i = near_dome->state[k], leaf = near_dome->leaf[k], within = 0, clear = leaf != NO_CELL;
        double T = b->T[i], rho = b->rho[i];
        if (T < table->Tc) {
            saturation dome = saturation_at(table, T);
            double low = dome.rho_vapor, high = dome.rho_liquid;
            within = (low * (1.0 + BESIDE_DOME) < rho) & (rho < high * (1.0 - BESIDE_DOME));
            clear &= (rho < low * (1.0 - BESIDE_DOME)) | (high * (1.0 + BESIDE_DOME) < rho);
            if (within) set_point(b, i, two_phase_point(T, rho, &dome));
        }
        one_phase->state[plain] = i, one_phase->leaf[plain] = leaf;
        plain += clear;
        if (!(within | clear)) b->status[i] = DEFERRED, deferred++;
    }
    one_phase->count = plain;
    return deferred;
}

ALWAYS_INLINE void prefetch_cell(const cxt_table *table, int number) {
#if defined(__GNUC__) && !defined(CXT_PLAIN_C)
    const double *terms = ((const cell *)table->sections[CELLS].start)[number].terms;
    for (int row = 0; row < ORDER; row++) __builtin_prefetch(terms + ORDER * row);
    __builtin_prefetch((const centre *)table->sections[CENTRES].start + number);
#else
    (void)table, (void)number;
#endif
}

/* Each stage runs over the whole block, so that the processor overlaps many states' cache misses. */
int cxti_evaluate_block(const cxt_table *table, int count, block *restrict b) {
    queue one_phase, near_dome;
    int deferred = find_leaves(table, count, b, &one_phase, &near_dome);
    deferred += settle_phases(table, b, &near_dome, &one_phase);
    for (int k = 0; k < one_phase.count; k++) {
        int i = one_phase.state[k];
        if (k + LOOK_AHEAD < one_phase.count) prefetch_cell(table, one_phase.leaf[k + LOOK_AHEAD] >> 1);
        set_jet(b, i, cell_jet(table, one_phase.leaf[k] >> 1, b->T[i], b->rho[i]));
    }
    for (int i = 0; deferred && i < count; i++)
        if (b->status[i] == DEFERRED) set_jet(b, i, (jet){NAN, NAN, NAN, NAN, NAN, NAN});
    return deferred;
}
