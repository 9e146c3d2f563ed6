/* The equilibrium surface at (T, rho): the saturation curve decides the phase, and a cell gives the rest. */
#include "solvers.h"

#include "lanes.h"

#define BESIDE_DOME 1e-9 /* a state this close to a saturated density is left to the flash to settle */
enum { NO_LEAF = -3 };   /* out of range */
enum { GROUP = 32 };     /* states whose reduced cells fit in the fastest cache together */

typedef struct {
    lanes value, slope, half_curvature;
} series;

/* A polynomial in each lane. */
ALWAYS_INLINE series horner(const lanes *terms, lanes x) {
    lanes half = terms[7], value = times_plus(half, x, terms[6]), slope = times_plus(half, x, value);
    value = times_plus(value, x, terms[5]);
    for (int power = 4; power >= 0; power--) {
        half = times_plus(half, x, slope);
        slope = times_plus(slope, x, value);
        value = times_plus(value, x, terms[power]);
    }
    return (series){value, slope, half};
}

ALWAYS_INLINE saturation saturation_at(const cxt_table *table, double T) {
    uint64_t key = curve_key(table, T);
    octave bin = ((const octave *)table->sections[CURVE_INDEX].start)[(key >> 32) - ZERO_BIN];
    const segment *part = (const segment *)table->sections[CURVE].start + bin.first_segment;
    part += subdivision(key, bin.depth);
    lanes rows[ORDER];
    for (int power = 0; power < ORDER; power++) rows[power] = load_four(part->terms + 4 * power);
    series f = horner(rows, splat(T - table->Tc - part->centre));
    lanes curvature = plus(f.half_curvature, f.half_curvature);
    return (saturation){LANE(f.value, 0),
                        LANE(f.value, 1),
                        {LANE(f.value, 2), LANE(f.slope, 2), LANE(curvature, 2)},
                        {LANE(f.value, 3), LANE(f.slope, 3), LANE(curvature, 3)}};
}

saturation cxti_saturation(const cxt_table *table, double T) { return saturation_at(table, T); }

/* A cell at one temperature: the polynomials in rho that are its value, and its slope and half its curvature
 * in T. */
typedef struct {
    ALIGNED double terms[3][ORDER];
} reduced;

ALWAYS_INLINE void reduce(const double *terms, double x, reduced *to) {
    for (int first = 0; first < ORDER; first += WIDTH) {
        lanes rows[ORDER];
        for (int power = 0; power < ORDER; power++) rows[power] = load(terms + power * ORDER + first);
        series f = horner(rows, splat(x));
        store(f.value, to->terms[0] + first);
        store(f.slope, to->terms[1] + first);
        store(f.half_curvature, to->terms[2] + first);
    }
}

/* One polynomial of each of WIDTH reduced cells, with a lane for each cell. */
ALWAYS_INLINE series across(const reduced *cells, int which, lanes y) {
    lanes columns[ORDER];
    for (int power = 0; power < ORDER; power += 2)
        transpose(cells->terms[which] + power, 3 * ORDER, columns + power);
    return horner(columns, y);
}

/* The one-phase jets of a block's states, in these cells: along T singly, then along rho in lanes. */
static void evaluate_cells(const cxt_table *table, int count, const int *leaves, block *restrict b) {
    const cell *cells = table->sections[CELLS].start;
    const centre *centres = table->sections[CENTRES].start;
    reduced group[GROUP];
    ALIGNED double y[GROUP], g[GROUP], rho[GROUP];
    for (int first = 0; first < count; first += GROUP) {
        int size = count - first < GROUP ? count - first : GROUP;
        for (int k = 0; k < size; k++) {
            int i = first + k, number = leaves[i] > 0 ? leaves[i] >> 1 : 0;
            reduce(cells[number].terms, b->T[i] - centres[number].T, group + k);
            y[k] = b->rho[i] - centres[number].rho, g[k] = centres[number].g, rho[k] = b->rho[i];
        }
        for (int k = size; k % WIDTH; k++) group[k] = group[0], y[k] = g[k] = rho[k] = 0.0;
        for (int k = 0, i = first; k < size; k += WIDTH, i += WIDTH) {
            lanes at = load(y + k);
            series f = across(group + k, 0, at), f_T = across(group + k, 1, at);
            lanes half_TT = across(group + k, 2, at).value;
            store(plus(times(load(rho + k), f.slope), times(splat(-1.0), f.value)), b->p + i);
            store(f_T.value, b->F_T + i);
            store(plus(f.slope, load(g + k)), b->g + i);
            store(plus(half_TT, half_TT), b->F_TT + i);
            store(f_T.slope, b->F_Tr + i);
            store(plus(f.half_curvature, f.half_curvature), b->F_rr + i);
        }
    }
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
    block one;
    one.T[0] = T, one.rho[0] = rho, one.quality[0] = NAN;
    evaluate_cells(table, 1, &leaf, &one);
    *at = point_at(&one, 0);
    return 1;
}

/* Fill in each state's leaf, and list the states that are not plainly one-phase. Returns their number. */
static int find_leaves(const cxt_table *table, int count, block *restrict b, int *restrict leaves,
                       int *restrict flagged) {
    const axis in_T = table->axes[CXT_T_RHO][0], in_rho = table->axes[CXT_T_RHO][1];
    const box range = table->range;
    int roots[BLOCK], listed = 0;
    uint32_t along_T[BLOCK], along_rho[BLOCK];
    for (int i = 0; i < count; i++) {
        address at = address_of(in_T, in_rho, b->T[i], b->rho[i]);
        roots[i] = inside(range, b->T[i], b->rho[i]) ? at.root : -1;
        along_T[i] = at.T, along_rho[i] = at.rho;
        b->status[i] = CXT_INTERPOLATED, b->quality[i] = NAN;
    }
    for (int i = 0; i < count; i++) {
        int leaf = roots[i] < 0 ? NO_LEAF : leaf_at(table, (address){roots[i], along_T[i], along_rho[i]});
        leaves[i] = leaf, flagged[listed] = i;
        listed += (unsigned)leaf & 1;
    }
    return listed;
}

/* Overwrite a flagged state if it has two phases. Returns 0 if it must be left to the flash. */
ALWAYS_INLINE int settle(const cxt_table *table, int leaf, block *restrict b, int i) {
    double T = b->T[i], rho = b->rho[i];
    if (leaf != NO_LEAF && T < table->Tc) {
        saturation dome = saturation_at(table, T);
        double low = dome.rho_vapor, high = dome.rho_liquid;
        if (low * (1.0 + BESIDE_DOME) < rho && rho < high * (1.0 - BESIDE_DOME)) {
            set_point(b, i, two_phase_point(T, rho, &dome));
            return 1;
        }
        if (low * (1.0 - BESIDE_DOME) <= rho && rho <= high * (1.0 + BESIDE_DOME)) return 0;
    }
    return leaf >= 0;
}

/* Each stage is a short loop with no branch, so that it vectorises or the processor overlaps its turns. */
int cxti_evaluate_block(const cxt_table *table, int count, block *restrict b) {
    int leaves[BLOCK], flagged[BLOCK], deferred = 0;
    int listed = find_leaves(table, count, b, leaves, flagged);
    if (table->sections[CELLS].bytes) evaluate_cells(table, count, leaves, b);
    for (int k = 0; k < listed; k++) {
        int i = flagged[k];
        if (settle(table, leaves[i], b, i)) continue;
        set_jet(b, i, (jet){NAN, NAN, NAN, NAN, NAN, NAN});
        b->status[i] = DEFERRED, deferred++;
    }
    return deferred;
}
