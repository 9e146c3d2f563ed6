/* The stored first guesses of the flashes: a grid of pairs of floats.
 *
 * A node holds (T, rho), with T negated if the node has two phases. The grid is interpolated by cubics, which
 * come so close that most states need only one evaluation, or linearly if it has too few nodes.
 *
 * For (T, h) and (T, s), a datum for each node in T precedes the grid, and the second axis counts from it. A
 * node then holds two densities: the root at which the input falls with rho, and the one at which it rises.
 * Each is negated where it cannot exist.
 */
#ifndef CXT_TABLES_GUESSES_H
#define CXT_TABLES_GUESSES_H

#include "../machine/vectors.h"
#include "../pairs.h"

enum { FIRSTS = 0x55, SECONDS = 0xAA }; /* among a cell's eight signs, those of its nodes' two numbers */
enum { STENCIL = 4 };

/* How many doubles precede a pair's grid. */
INLINE int datum_size(const cxt_table *table, int pair) {
    return inputs_of(pair).first == FIELD_T ? table->axes[pair][0].count : 0;
}

/* The node below a value, and the fraction of the way to the next. Any value gives a node of the grid. */
INLINE int guesses_node(Axis axis, double value, double *fraction) {
    uint64_t key = positive_key(axis, value);
    int node = place_of(axis, key);
    *fraction = (uint32_t)(key << axis.depth) * (1.0 / (FRACTION_MASK + 1.0));
    node = node > 0 ? node : 0;
    return node < axis.count - 2 ? node : axis.count - 2;
}

INLINE void locate(Axis axis, int count, const double *restrict values, int *restrict nodes,
                   double *restrict places) {
    for (int i = 0; i < count; i++) nodes[i] = guesses_node(axis, values[i], places + i);
}

INLINE int has_stencils(Axis axis) { return axis.depth >= 2 && axis.count >= STENCIL; }

/* Change each node to the first of four around it, and count its place from there. They keep to one bin. */
INLINE void stencil(Axis axis, int count, int *restrict nodes, double *restrict places) {
    const int last = (1 << axis.depth) - 1;
    for (int i = 0; i < count; i++) {
        int within = (nodes[i] + axis.first) & last, start = nodes[i] - (within > 0) - (within == last);
        start = start > 0 ? start : 0, start = start < axis.count - STENCIL ? start : axis.count - STENCIL;
        places[i] += nodes[i] - start, nodes[i] = start;
    }
}

/* Through four values at t = 0, 1, 2 and 3. */
INLINE double cubic(double a, double b, double c, double d, double t) {
    double third = (d - a + 3.0 * (b - c)) * (1.0 / 6.0);
    return fused(t, fused(t - 1.0, fused(t - 2.0, third, 0.5 * (a + c) - b), b - a), a);
}

/* The second input, less a line through two of the datum's values or a cubic through four. */
INLINE void less_datum(const double *datum, int size, int count, const int *nodes, const double *places,
                       const Block *restrict b, double *restrict above) {
    ALIGNED double near[STENCIL * BLOCK];
    for (int i = 0; i < count; i++) memcpy(near + size * i, datum + nodes[i], (size_t)size * sizeof *near);
    for (int i = 0; i < count; i++) {
        const double *own = near + size * i, t = places[i];
        above[i] = b->second[i] - (size == STENCIL ? cubic(own[0], own[1], own[2], own[3], t)
                                                   : own[0] + t * (own[1] - own[0]));
    }
}

/* The size of one number among two rows of two nodes. */
INLINE double bilinear(const float *nodes, ptrdiff_t row, double f, double g) {
    double low = fused(f, (double)fabsf(nodes[row]) - fabsf(nodes[0]), fabsf(nodes[0]));
    double high = fused(f, (double)fabsf(nodes[row + 2]) - fabsf(nodes[2]), fabsf(nodes[2]));
    return fused(g, high - low, low);
}

/* The eight signs of two rows of two nodes, as bits. */
INLINE int signs_of(const float *nodes, ptrdiff_t row) {
    return four_signs(nodes) | four_signs(nodes + row) << 4;
}

/* The sizes of both numbers among four rows of four nodes. */
INLINE void bicubic(const float *nodes, ptrdiff_t row, double f, double g, double *first, double *second) {
    static const double ALIGNED lagrange[STENCIL][2 * STENCIL] = {/* the weights by power, each twice over */
        {1, 1, 0, 0, 0, 0, 0, 0},
        {-11 / 6.0, -11 / 6.0, 3, 3, -1.5, -1.5, 2 / 6.0, 2 / 6.0},
        {1, 1, -2.5, -2.5, 2, 2, -0.5, -0.5},
        {-1 / 6.0, -1 / 6.0, 0.5, 0.5, -0.5, -0.5, 1 / 6.0, 1 / 6.0}};
    Lanes down[2 * STENCIL / WIDTH], across[2 * STENCIL / WIDTH], sum = splat(0.0);
    for (int part = 0; part < 2 * STENCIL / WIDTH; part++) {
        down[part] = across[part] = load(lagrange[STENCIL - 1] + part * WIDTH);
        UNROLLED for (int power = STENCIL - 2; power >= 0; power--) {
            down[part] = times_plus(down[part], splat(f), load(lagrange[power] + part * WIDTH));
            across[part] = times_plus(across[part], splat(g), load(lagrange[power] + part * WIDTH));
        }
    }
    for (int part = 0; part < 2 * STENCIL / WIDTH; part++) {
        Lanes line = splat(0.0);
        UNROLLED for (int k = 0; k < STENCIL; k++) {
            Lanes weight = splat(LANE(down[2 * k / WIDTH], 2 * k % WIDTH));
            line = times_plus(load_sizes(nodes + k * row + part * WIDTH), weight, line);
        }
        sum = part ? plus(sum, times(line, across[part])) : times(line, across[part]);
    }
    sum_pairs(sum, first, second);
}

/* Write each state's two numbers to the rows T and rho, and the signs of its cell. Returns 1 if by cubics. */
KERNEL int read_guesses(const cxt_table *table, int pair, int count, Block *restrict b, int *restrict signs) {
    const Axis first = table->axes[pair][0], second = table->axes[pair][1];
    const double *datum = section(table, GUESSES + pair);
    const int on_isotherm = datum_size(table, pair);
    const float *grid = (const float *)(datum + on_isotherm), *corners[BLOCK], *starts[BLOCK];
    const ptrdiff_t row = 2 * (ptrdiff_t)second.count;
    int j[BLOCK], k[BLOCK];
    ALIGNED double f[BLOCK], g[BLOCK], above[BLOCK];
    locate(first, count, b->first, j, f);
    if (on_isotherm) less_datum(datum, 2, count, j, f, b, above);
    locate(second, count, on_isotherm ? above : b->second, k, g);
    for (int i = 0; i < count; i++) corners[i] = grid + j[i] * row + 2 * k[i];
    if (!has_stencils(first) || !has_stencils(second)) {
        for (int i = 0; i < count; i++) {
            b->T[i] = bilinear(corners[i], row, f[i], g[i]);
            b->rho[i] = bilinear(corners[i] + 1, row, f[i], g[i]);
            signs[i] = signs_of(corners[i], row);
        }
        return 0;
    }
    stencil(first, count, j, f);
    if (on_isotherm) { /* the signs are those of a datum of straight lines, but cubics need a smooth one */
        less_datum(datum, STENCIL, count, j, f, b, above);
        locate(second, count, above, k, g);
    }
    stencil(second, count, k, g);
    for (int i = 0; i < count; i++) starts[i] = grid + j[i] * row + 2 * k[i];
    const int needless = inputs_of(pair).first == FIELD_P ? FIRSTS : -1; /* in the dome, p alone gives T */
    for (int i = 0; i < count; i++) {
        signs[i] = signs_of(corners[i], row);
        if (signs[i] == needless)
            b->T[i] = -corners[i][0], b->rho[i] = corners[i][1];
        else
            bicubic(starts[i], row, f[i], g[i], b->T + i, b->rho + i);
    }
    return 1;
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
