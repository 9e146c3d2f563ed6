/* The stored first guesses of the flashes: a grid of pairs of floats, which is interpolated linearly.
 *
 * A node holds (T, rho), with T negated if the node has two phases.
 *
 * For (T, h) and (T, s), a datum for each node in T precedes the grid, and the second axis counts from it. A
 * node then holds two densities: the root at which the input falls with rho, and the one at which it rises.
 * Each is negated where it cannot exist.
 */
#ifndef CXT_TABLES_GUESSES_H
#define CXT_TABLES_GUESSES_H

#include "../pairs.h"

enum { FIRSTS = 0x55, SECONDS = 0xAA }; /* among a cell's eight signs, those of its nodes' two numbers */

/* How many doubles precede a pair's grid. */
INLINE int datum_size(const cxt_table *table, int pair) {
    return inputs_of(pair).first == FIELD_T ? table->axes[pair][0].count : 0;
}

/* The node below each value, and the fraction of the way to the next. Any value gives a node of the grid. */
INLINE void guesses_node(Axis axis, int count, const double *restrict values, int *restrict nodes,
                         double *restrict fractions) {
    for (int i = 0; i < count; i++) {
        uint64_t key = positive_key(axis, values[i]);
        int node = place_of(axis, key);
        node = node > 0 ? node : 0;
        nodes[i] = node < axis.count - 2 ? node : axis.count - 2;
        fractions[i] = (uint32_t)(key << axis.depth) * (1.0 / (FRACTION_MASK + 1.0));
    }
}

/* The size of one number of a cell's four nodes, which lie two apart. */
INLINE double bilinear(const float *nodes, double f, double g) {
    double low = fused(f, (double)fabsf(nodes[4]) - fabsf(nodes[0]), fabsf(nodes[0]));
    double high = fused(f, (double)fabsf(nodes[6]) - fabsf(nodes[2]), fabsf(nodes[2]));
    return fused(g, high - low, low);
}

INLINE int signs_of(const float *nodes) {
    int signs = 0;
    for (int k = 0; k < 8; k++) signs |= nodes[k] < 0.0f ? 1 << k : 0;
    return signs;
}

/* Write each state's two numbers to the rows T and rho, and the signs of its cell. */
KERNEL void read_guesses(const cxt_table *table, int pair, int count, Block *restrict b,
                         int *restrict signs) {
    const double *datum = section(table, GUESSES + pair);
    const int on_isotherm = datum_size(table, pair);
    const float *grid = (const float *)(datum + on_isotherm);
    const ptrdiff_t width = table->axes[pair][1].count;
    int row[BLOCK], column[BLOCK];
    ALIGNED double f[BLOCK], g[BLOCK], from_datum[BLOCK];
    ALIGNED float cells[8 * BLOCK];
    guesses_node(table->axes[pair][0], count, b->first, row, f);
    for (int i = 0; on_isotherm && i < count; i++)
        from_datum[i] = b->second[i] - (datum[row[i]] + f[i] * (datum[row[i] + 1] - datum[row[i]]));
    guesses_node(table->axes[pair][1], count, on_isotherm ? from_datum : b->second, column, g);
    for (int i = 0; i < count; i++) {
        const float *nodes = grid + 2 * (row[i] * width + column[i]);
        memcpy(cells + 8 * i, nodes, 4 * sizeof *nodes),
            memcpy(cells + 8 * i + 4, nodes + 2 * width, 4 * sizeof *nodes);
    }
    for (int i = 0; i < count; i++) {
        b->T[i] = bilinear(cells + 8 * i, f[i], g[i]), b->rho[i] = bilinear(cells + 8 * i + 1, f[i], g[i]);
        signs[i] = signs_of(cells + 8 * i);
    }
}

/* On an isotherm: return the guess, and write the sign of the slope that proves a root to be the one chosen.
 *
 * A root that falls is the thinnest, and one that rises the densest. Either is the only one if the other
 * exists nowhere in the cell. Where that leaves a doubt, the sign is 0. */
INLINE double choose_branch(int choice, double falling, double rising, int signs, double *branch) {
    int sides = choice == CXT_VAPOR ? -1 : choice == CXT_LIQUID ? 1 : 0;
    double sign = (signs & SECONDS) == SECONDS ? -1 : (signs & FIRSTS) == FIRSTS ? 1 : sides;
    *branch = isnan(falling + rising) ? 0.0 : sign;
    return sign < 0.0 ? falling : rising;
}

#endif
