/* Axes whose bins double in width away from a centre, read straight off a double's bits.
 *
 * A key is a fixed-point position: ZERO_BIN plus the bin in its high half, and the fraction of that bin in
 * its low half. Bin 0 is [0, floor), bin k is [floor 2^(k-1), floor 2^k), and bin -1-k mirrors bin k.
 */
#ifndef CXT_AXIS_H
#define CXT_AXIS_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#define ZERO_BIN INT64_C(4096) /* more bins than a double has exponents, so that no key is negative */

/* `first` and `count` are in parts of a bin, of which each has 2^depth. Below half the centre of a
 * `positive` axis, the bins halve toward zero. */
typedef struct {
    double centre, per_scale, floor;
    int first, count, depth, positive;
} axis;

static inline uint64_t leading_bits(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits >> 20;
}

/* `least` is the floor: a power of two. */
static inline uint64_t octave_key(double offset, double least) {
    double size = fabs(offset);
    uint64_t key = leading_bits(size + (size > least ? size : least)) - leading_bits(least);
    return (key ^ (0 - (leading_bits(offset) >> 43))) + (ZERO_BIN << 32);
}

static inline uint64_t axis_key(axis along, double value) {
    double ratio = value * along.per_scale, bend = along.positive ? 0.5 : -INFINITY;
    uint64_t shift = leading_bits(along.floor) - leading_bits(1.0) - leading_bits(0.5) + (ZERO_BIN << 32);
    uint64_t near = octave_key((value - along.centre) * along.per_scale, along.floor);
    return ratio < bend ? leading_bits(ratio) + shift : near;
}

/* The part that a key lies in, counted from the axis's first. */
static inline int axis_place(axis along, uint64_t key) {
    return (int)(key >> (32 - along.depth)) - (int)(ZERO_BIN << along.depth) - along.first;
}

/* Which of the 2^depth equal parts of its bin a key lies in. */
static inline int subdivision(uint64_t key, int depth) { return (int)((key & UINT32_MAX) >> (32 - depth)); }

#endif
