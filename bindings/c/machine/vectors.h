/* Arithmetic on WIDTH doubles at a time: the vector extensions of GCC and Clang where the processor has
 * AVX-512, or AVX and FMA, and plain C99 elsewhere or if CXT_PLAIN_C is defined.
 *
 * `load_four` fills at least the first four lanes. `transpose` gives entries 0 and 1 of WIDTH rows that lie
 * `stride` apart, as two columns. */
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
#else
enum { WIDTH = 4 };
typedef __m256d Lanes;
#define VECTOR(operation) _mm256_##operation##_pd

INLINE Lanes load_four(const double *from) { return _mm256_loadu_pd(from); }
INLINE Lanes load_pairs(const double *from, int step) { return _mm256_loadu2_m128d(from + step, from); }
#endif

#define LANE(v, i) ((v)[i])

INLINE Lanes plus(Lanes a, Lanes b) { return a + b; }
INLINE Lanes times(Lanes a, Lanes b) { return a * b; }
INLINE Lanes times_plus(Lanes a, Lanes b, Lanes c) { return VECTOR(fmadd)(a, b, c); }
INLINE Lanes splat(double x) { return VECTOR(set1)(x); }
INLINE Lanes load(const double *from) { return VECTOR(loadu)(from); }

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

INLINE void transpose(const double *rows, int stride, Lanes *columns) {
    for (int k = 0; k < 2; k++)
        columns[k] = LANES(rows[k], rows[stride + k], rows[2 * stride + k], rows[3 * stride + k]);
}

#endif

INLINE void store(Lanes v, double *to) { memcpy(to, &v, sizeof v); }

#endif
