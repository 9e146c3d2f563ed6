/* Axes whose bins double in width away from a centre, read straight off a double's bits.
 *
 * A key is a fixed-point position: ZERO_BIN plus the bin in its high bits, and the fraction of that bin in
 * its low FRACTION_BITS. Bin 0 is [0, floor), bin k is [floor 2^(k-1), floor 2^k), and bin -1-k mirrors bin
 * k.
 */
#ifndef CXT_NUMERICS_OCTAVES_H
#define CXT_NUMERICS_OCTAVES_H

#include "../machine/compiler.h"

#define ZERO_BIN INT64_C(4096) /* more bins than a double has exponents, so that no key is negative */
#define FRACTION_MASK UINT32_MAX
enum { FRACTION_BITS = 32, DROPPED_BITS = 52 - FRACTION_BITS };

/* `first` and `count` are in parts of a bin, of which each has 2^depth. */
typedef struct {
    double centre, per_scale, floor;
    int first, count, depth, is_positive;
} Axis;

INLINE uint64_t leading_bits(double value) { return bits(value) >> DROPPED_BITS; }

/* The key of an offset from the centre. `least` is the floor: a power of two. */
INLINE uint64_t octave_key(double offset, double least) {
    double size = fabs(offset);
    uint64_t key = leading_bits(size + (size > least ? size : least)) - leading_bits(least);
    return (key ^ (0 - (bits(offset) >> 63))) + (ZERO_BIN << FRACTION_BITS);
}

/* The key of a value. Below half the centre of a positive axis, the bins halve toward zero. */
INLINE uint64_t positive_key(Axis axis, double value) {
    double ratio = value * axis.per_scale, bend = axis.is_positive ? 0.5 : -INFINITY;
    uint64_t shift = leading_bits(axis.floor) - leading_bits(1.0) - leading_bits(0.5);
    uint64_t close = octave_key((value - axis.centre) * axis.per_scale, axis.floor);
    return ratio < bend ? leading_bits(ratio) + shift + (ZERO_BIN << FRACTION_BITS) : close;
}

/* The part that a key lies in, counted from the axis's first. */
INLINE int place_of(Axis axis, uint64_t key) {
    return (int)(key >> (FRACTION_BITS - axis.depth)) - (int)(ZERO_BIN << axis.depth) - axis.first;
}

/* Which of the 2^depth equal parts of its bin a key lies in. */
INLINE int subdivision(uint64_t key, int depth) {
    return (int)((key & FRACTION_MASK) >> (FRACTION_BITS - depth));
}

#endif
