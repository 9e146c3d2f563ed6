/* Arithmetic on WIDTH doubles at a time: the vector extensions of GCC and Clang where the processor has
 * AVX-512, or AVX and FMA, and plain C99 elsewhere or if CXT_PLAIN_C is defined.
 *
 * `load_four` fills at least the first four lanes. `transpose` gives entries 0 and 1 of WIDTH rows that lie
 * `stride` apart, as two columns. `load_sizes` reads floats and drops their signs, and `four_signs` gives the
 * signs of four as bits. `sum_pairs` adds up the even lanes, and the odd ones. */
#ifndef CXT_MACHINE_VECTORS_H
#define CXT_MACHINE_VECTORS_H

#include "compiler.h"

#if defined(__GNUC__) && defined(__AVX__) && defined(__FMA__) && !defined(CXT_PLAIN_C)
#include <immintrin.h>

#ifdef __AVX512F__
enum { WIDTH = 8 };
typedef __m512d Lanes;
#define VECTOR(operation) _mm512_##operation##_pd

INLINE Lanes load_four(const double *from) { return _mm512_broadcast_f64x4(_mm256_loadu_pd(from)); }

INLINE Lanes load_pairs(const double *from, int step) {
    __m256d low = _mm256_loadu2_m128d(from + step, from);
    __m256d high = _mm256_loadu2_m128d(from + 3 * step, from + 2 * step);
    return _mm512_insertf64x4(_mm512_castpd256_pd512(low), high, 1);
}

INLINE Lanes load_sizes(const float *from) {
    return _mm512_cvtps_pd(_mm256_andnot_ps(_mm256_set1_ps(-0.0f), _mm256_loadu_ps(from)));
}

INLINE __m256d four_sums(Lanes v) { return _mm512_castpd512_pd256(v) + _mm512_extractf64x4_pd(v, 1); }
#else
enum { WIDTH = 4 };
typedef __m256d Lanes;
#define VECTOR(operation) _mm256_##operation##_pd

INLINE Lanes load_four(const double *from) { return _mm256_loadu_pd(from); }
INLINE Lanes load_pairs(const double *from, int step) { return _mm256_loadu2_m128d(from + step, from); }

INLINE Lanes load_sizes(const float *from) {
    return _mm256_cvtps_pd(_mm_andnot_ps(_mm_set1_ps(-0.0f), _mm_loadu_ps(from)));
}

INLINE __m256d four_sums(Lanes v) { return v; }
#endif

#define LANE(v, i) ((v)[i])

INLINE Lanes plus(Lanes a, Lanes b) { return a + b; }
INLINE Lanes times(Lanes a, Lanes b) { return a * b; }
INLINE Lanes times_plus(Lanes a, Lanes b, Lanes c) { return VECTOR(fmadd)(a, b, c); }
INLINE Lanes splat(double x) { return VECTOR(set1)(x); }
INLINE Lanes load(const double *from) { return VECTOR(loadu)(from); }
INLINE int four_signs(const float *from) { return _mm_movemask_ps(_mm_loadu_ps(from)); }

INLINE void sum_pairs(Lanes v, double *even, double *odd) {
    __m128d both = _mm256_castpd256_pd128(four_sums(v)) + _mm256_extractf128_pd(four_sums(v), 1);
    *even = both[0], *odd = both[1];
}

INLINE void transpose(const double *rows, int stride, Lanes *columns) {
    Lanes even = load_pairs(rows, 2 * stride), odd = load_pairs(rows + stride, 2 * stride);
    columns[0] = VECTOR(unpacklo)(even, odd), columns[1] = VECTOR(unpackhi)(even, odd);
}

#else

enum { WIDTH = 4 };
typedef struct {
    double lane[WIDTH];
} Lanes;
#define LANES(a, b, c, d) ((Lanes){{a, b, c, d}})
#define LANE(v, i) ((v).lane[i])
#define EACH_LANE(f) LANES(f(0), f(1), f(2), f(3))
#define LANE_SUM(i) (LANE(a, i) + LANE(b, i))
#define LANE_PRODUCT(i) (LANE(a, i) * LANE(b, i))
#define LANE_FUSED(i) fused(LANE(a, i), LANE(b, i), LANE(c, i))

INLINE Lanes plus(Lanes a, Lanes b) { return EACH_LANE(LANE_SUM); }
INLINE Lanes times(Lanes a, Lanes b) { return EACH_LANE(LANE_PRODUCT); }
INLINE Lanes times_plus(Lanes a, Lanes b, Lanes c) { return EACH_LANE(LANE_FUSED); }
INLINE Lanes splat(double x) { return LANES(x, x, x, x); }
INLINE Lanes load(const double *from) { return LANES(from[0], from[1], from[2], from[3]); }
INLINE Lanes load_four(const double *from) { return load(from); }

INLINE Lanes load_sizes(const float *from) {
    return LANES(fabsf(from[0]), fabsf(from[1]), fabsf(from[2]), fabsf(from[3]));
}

INLINE int four_signs(const float *from) {
    return (from[0] < 0.0f) | (from[1] < 0.0f) << 1 | (from[2] < 0.0f) << 2 | (from[3] < 0.0f) << 3;
}

INLINE void sum_pairs(Lanes v, double *even, double *odd) {
    *even = LANE(v, 0) + LANE(v, 2), *odd = LANE(v, 1) + LANE(v, 3);
}

INLINE void transpose(const double *rows, int stride, Lanes *columns) {
    for (int k = 0; k < 2; k++)
        columns[k] = LANES(rows[k], rows[stride + k], rows[2 * stride + k], rows[3 * stride + k]);
}

#endif

INLINE void store(Lanes v, double *to) { memcpy(to, &v, sizeof v); }

#endif
