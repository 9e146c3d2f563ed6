/* Find a state's cell, and evaluate the cell's polynomial of the potential.
 *
 * Octave bins in T/Tc - 1 and rho/rho_c - 1 give a root, which is a regular grid of leaves. A leaf is
 * NO_CELL, or twice a cell's number, plus one if the dome or a cut corner may touch it.
 */
#ifndef CXT_TABLES_CELLS_H
#define CXT_TABLES_CELLS_H

#include "../layout.h"
#include "../numerics/polynomials.h"
#include "../record.h"

enum { NO_CELL = -1 };

typedef struct {
    int32_t first_leaf, depth_T, depth_rho, unused;
} Root;

/* A cell is F - g rho, as a patch in the distance from here. */
typedef struct {
    double T, rho, g, unused;
} Centre;

/* What `find_root` needs, read once ahead of a loop. */
typedef struct {
    Axis T, rho;
} Index;

/* A root's number, and how far through it a state lies. */
typedef struct {
    int root;
    uint32_t T, rho;
} Address;

INLINE Index cell_index(const cxt_table *table) {
    Index index = {table->axes[CXT_T_RHO][0], table->axes[CXT_T_RHO][1]};
    /* All tables have these, and constants make for less work. */
    index.T.is_positive = index.T.depth = index.rho.depth = 0, index.rho.is_positive = 1;
    return index;
}

/* The address means something only for a state that is in range. */
INLINE Address find_root(Index index, double T, double rho) {
    uint64_t key_T = positive_key(index.T, T), key_rho = positive_key(index.rho, rho);
    unsigned number = (unsigned)place_of(index.T, key_T) * (unsigned)index.rho.count +
                      (unsigned)place_of(index.rho, key_rho);
    return (Address){(int)(number & INT32_MAX), (uint32_t)key_T, (uint32_t)key_rho};
}

INLINE Root root_of(const cxt_table *table, int number) {
    return ((const Root *)section(table, ROOTS))[number];
}

/* Where the leaf of a root that the fractions of the keys fall in stands among all the leaves. */
INLINE int leaf_place(Root root, uint32_t T, uint32_t rho) {
    int place = (subdivision(T, root.depth_T) << root.depth_rho) + subdivision(rho, root.depth_rho);
    return root.first_leaf + place;
}

INLINE int leaf_of(const cxt_table *table, Address at) {
    return ((const int32_t *)section(table, LEAVES))[leaf_place(root_of(table, at.root), at.T, at.rho)];
}

INLINE int find_leaf(const cxt_table *table, double T, double rho) {
    return leaf_of(table, find_root(cell_index(table), T, rho));
}

INLINE Centre centre_of(const cxt_table *table, int cell) {
    return ((const Centre *)section(table, CENTRES))[cell];
}

INLINE const double *patch_of(const cxt_table *table, int cell) {
    return (const double *)section(table, CELLS) + PATCH * (ptrdiff_t)cell;
}

INLINE Jet jet_of(Derivatives f, double rho, double g0) {
    return (Jet){rho * f.y - f.f, f.x, f.y + g0, f.xx, f.xy, f.yy};
}

INLINE Jet cell_jet(const double *patch, Centre centre, double T, double rho) {
    return jet_of(patch_derivatives(patch, T - centre.T, rho - centre.rho), rho, centre.g);
}

#endif
