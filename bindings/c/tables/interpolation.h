/* A table at (T, rho): the saturation curve decides the phase, and a cell gives the rest.
 *
 * Where Python solves the model, in the exact zone, this goes on with the cells.
 */
#ifndef CXT_TABLES_INTERPOLATION_H
#define CXT_TABLES_INTERPOLATION_H

#include "../physics/dome.h"
#include "../physics/limits.h"
#include "cells.h"

#define REACH 3e-6     /* a carry errs by the square of this */
#define CLEARANCE 0.01 /* of its relative distance from the dome, a state may be carried this part */
enum { NO_LEAF = -3 }; /* out of range */

/* The state of the cell, even in the dome. Returns 0 if there is none. */
INLINE int in_cell(const cxt_table *table, int leaf, double T, double rho, Record *record) {
    if (leaf < 0) return *record = nowhere(), 0;
    *record =
        (Record){T, rho, cell_jet(patch_of(table, leaf >> 1), centre_of(table, leaf >> 1), T, rho), NAN};
    return 1;
}

/* The equilibrium surface, one state at a time. Returns 0 if the table has no state there. */
KERNEL int surface(const cxt_table *table, double T, double rho, Record *record) {
    int leaf = inside(table->range, T, rho) ? find_leaf(table, T, rho) : NO_LEAF;
    if (leaf % 2 && has_dome(table, T)) {
        Dome dome = saturation_curve(table, T);
        if (dome.rho_v < rho && rho < dome.rho_l) return *record = two_phase_record(T, rho, dome), 1;
    }
    return in_cell(table, leaf, T, rho, record);
}

/* Fill in each state's leaf, and list the states that are not plainly one-phase. Returns their number. */
INLINE int find_leaves(const cxt_table *table, int count, Block *restrict b, int *restrict leaves,
                       int *restrict flagged) {
    const Index index = cell_index(table);
    const Limits range = table->range;
    int roots[BLOCK], listed = 0;
    uint32_t along_T[BLOCK], along_rho[BLOCK];
    for (int i = 0; i < count; i++) {
        Address at = find_root(index, b->T[i], b->rho[i]);
        roots[i] = inside(range, b->T[i], b->rho[i]) ? at.root : -1;
        along_T[i] = at.T, along_rho[i] = at.rho;
        b->status[i] = CXT_INTERPOLATED, b->quality[i] = NAN;
    }
    for (int i = 0; i < count; i++)
        leaves[i] = roots[i] < 0 ? NO_LEAF : leaf_of(table, (Address){roots[i], along_T[i], along_rho[i]});
    /* Apart from the loads above, which would wait for the address of each of these stores. */
    for (int i = 0; i < count; i++) flagged[listed] = i, listed += (unsigned)leaves[i] & 1;
    return listed;
}

/* The jets of the WIDTH states from i on, as `jet_of` gives one. */
INLINE void finish_cells(const Reduced *cells, Lanes y, Lanes rho, Lanes g0, int i, Block *restrict b,
                         Thirds *restrict thirds, int degree) {
    Taylor f = finish_patches(cells, 0, y), f_T = finish_patches(cells, 1, y),
           half_TT = finish_patches(cells, 2, y);
    store(plus(times(rho, f.slope), times(splat(-1.0), f.value)), b->p + i);
    store(f_T.value, b->F_T + i), store(plus(f.slope, g0), b->g + i);
    store(plus(half_TT.value, half_TT.value), b->F_TT + i), store(f_T.slope, b->F_Tr + i);
    store(plus(f.half, f.half), b->F_rr + i);
    if (degree < 3) return;
    store(times(splat(6.0), finish_patches(cells, 3, y).value), thirds->F_TTT + i);
    store(plus(half_TT.slope, half_TT.slope), thirds->F_TTr + i);
    store(plus(f_T.half, f_T.half), thirds->F_Trr + i);
    store(times(splat(6.0), f.sixth), thirds->F_rrr + i), store(splat(REACH), thirds->reach + i);
}

/* Every state's one-phase jet: along T one state at a time, then along rho in lanes. */
INLINE void evaluate_cells(const cxt_table *restrict table, int count, const int *leaves, Block *restrict b,
                           Thirds *restrict thirds, int degree) {
    Reduced group[GROUP];
    ALIGNED double y[GROUP], g0[GROUP];
    int cells[BLOCK];
    for (int i = 0; i < count; i++)
        cells[i] = leaves[i] > 0 ? leaves[i] >> 1 : 0; /* a state with none is overwritten later */
    for (int i = count; i % WIDTH; i++) b->rho[i] = 0.0;
    for (int first = 0; first < count; first += GROUP) {
        int size = count - first < GROUP ? count - first : GROUP;
        for (int k = 0, i = first; k < size; k++, i++) {
            int cell = cells[i];
            Centre centre = centre_of(table, cell);
            reduce_patch(patch_of(table, cell), b->T[i] - centre.T, group + k, degree);
            y[k] = b->rho[i] - centre.rho, g0[k] = centre.g;
        }
        for (int k = size; k % WIDTH; k++) group[k] = group[0], y[k] = g0[k] = 0.0;
        for (int k = 0, i = first; k < size; k += WIDTH, i += WIDTH)
            finish_cells(group + k, load(y + k), load(b->rho + i), load(g0 + k), i, b, thirds, degree);
    }
}

/* Overwrite a flagged state if it has two phases, and write how far it may be carried. `segment` is NULL
 * where there is no dome. Returns 0 if the state must be left to the flash. */
INLINE int settle(const cxt_table *table, int leaf, const Segment *segment, Block *restrict b, int i,
                  double *reach) {
    double T = b->T[i], rho = b->rho[i], gap = INFINITY;
    if (leaf == NO_LEAF) return 0;
    if (segment) {
        Dome dome = dome_of(segment, T - table->Tc);
        if (dome.rho_v * (1.0 + ON_EDGE) < rho && rho < dome.rho_l * (1.0 - ON_EDGE))
            return store_record(b, i, two_phase_record(T, rho, dome)), *reach = 0.0, 1;
        if (dome.rho_v * (1.0 - ON_EDGE) <= rho && rho <= dome.rho_l * (1.0 + ON_EDGE)) return 0;
        gap = larger(rho - dome.rho_l, dome.rho_v - rho) / rho;
    }
    if (has_section(table, DENSEST) && rho > table->rho_c) gap = smaller(gap, densest(table, T) / rho - 1.0);
    *reach = smaller(REACH, CLEARANCE * gap);
    return leaf >= 0 && (gap > 0.0 || !in_corner(table, T, rho));
}

/* Fill a block from its rows T and rho, and `thirds` unless that is NULL. Returns how many states are
 * DEFERRED. Each stage is a short loop with no branch, so that it vectorises or the processor overlaps its
 * turns. */
KERNEL int lookup_block(const cxt_table *restrict table, int count, Block *restrict b,
                        Thirds *restrict thirds) {
    int leaves[BLOCK], flagged[BLOCK], deferred = 0, listed = find_leaves(table, count, b, leaves, flagged);
    if (has_section(table, CELLS) && thirds)
        evaluate_cells(table, count, leaves, b, thirds, 3);
    else if (has_section(table, CELLS))
        evaluate_cells(table, count, leaves, b, NULL, 2);
    const Segment *segments[BLOCK];
    for (int k = 0; k < listed; k++) {
        double T = b->T[flagged[k]];
        segments[k] =
            has_dome(table, T) ? segment_of(table, curve_key(table->Tc, table->curve_span, T)) : NULL;
    }
    for (int k = 0; k < listed; k++) {
        int i = flagged[k];
        double reach = 0.0;
        if (!settle(table, leaves[i], segments[k], b, i, &reach))
            store_jet(b, i, nowhere().jet), b->status[i] = DEFERRED, deferred++;
        if (thirds) thirds->reach[i] = reach;
    }
    return deferred;
}

#endif
