/* Arithmetic on WIDTH doubles at a time: the vector extensions of GCC and Clang where the processor has
 * AVX-512, or AVX and FMA, and plain C99 elsewhere or if CXT_PLAIN_C is defined.
 *
 * `load_four` fills the first four lanes alone. `transpose` gives entries 0 and 1 of WIDTH rows that lie
 * `stride` apart, as two columns. */
#ifndef CXT_LANES_H
#define CXT_LANES_H

#include <math.h>
#include <string.h>

#if defined(__GNUC__) && defined(__AVX__) && defined(__FMA__) && !defined(CXT_PLAIN_C)
#include <immintrin.h>

#ifdef __AVX512F__
enum { WIDTH = 8 };
typedef __m512d lanes;
#define VECTOR(operation) _mm512_##operation##_pd

static inline lanes load_four(const double *from) { return _mm512_maskz_loadu_pd(15, from); }

static inline lanes load_pairs(const double *from, int step) {
    __m256d low = _mm256_loadu2_m128d(from + step, from);
    __m256d high = _mm256_loadu2_m128d(from + 3 * step, from + 2 * step);
    return _mm512_insertf64x4(_mm512_castpd256_pd512(low), high, 1);
}
#else
enum { WIDTH = 4 };
typedef __m256d lanes;
#define VECTOR(operation) _mm256_##operation##_pd

static inline lanes load_four(const double *from) { return _mm256_loadu_pd(from); }
static inline lanes load_pairs(const double *from, int step) {
    return _mm256_loadu2_m128d(from + step, from);
}
#endif

#define LANE(v, i) ((v)[i])

static inline lanes plus(lanes a, lanes b) { return a + b; }
static inline lanes times(lanes a, lanes b) { return a * b; }
static inline lanes times_plus(lanes a, lanes b, lanes c) { return VECTOR(fmadd)(a, b, c); }
static inline lanes splat(double x) { return VECTOR(set1)(x); }
static inline lanes load(const double *from) { return VECTOR(loadu)(from); }

static inline void transpose(const double *rows, int stride, lanes *columns) {
    lanes even = load_pairs(rows, 2 * stride), odd = load_pairs(rows + stride, 2 * stride);
    columns[0] = VECTOR(unpacklo)(even, odd), columns[1] = VECTOR(unpackhi)(even, odd);
}

#else

enum { WIDTH = 4 };
typedef struct {
    double lane[WIDTH];
} lanes;
#define LANES(a, b, c, d) ((lanes){{a, b, c, d}})
#define LANE(v, i) ((v).lane[i])
#define EACH_LANE(f) LANES(f(0), f(1), f(2), f(3))
#define SUM(i) (LANE(a, i) + LANE(b, i))
#define PRODUCT(i) (LANE(a, i) * LANE(b, i))
#ifdef FP_FAST_FMA
#define PRODUCT_PLUS(i) fma(LANE(a, i), LANE(b, i), LANE(c, i))
#else
#define PRODUCT_PLUS(i) (PRODUCT(i) + LANE(c, i))
#endif

static inline lanes plus(lanes a, lanes b) { return EACH_LANE(SUM); }
static inline lanes times(lanes a, lanes b) { return EACH_LANE(PRODUCT); }
static inline lanes times_plus(lanes a, lanes b, lanes c) { return EACH_LANE(PRODUCT_PLUS); }
static inline lanes splat(double x) { return LANES(x, x, x, x); }
static inline lanes load(const double *from) { return LANES(from[0], from[1], from[2], from[3]); }
static inline lanes load_four(const double *from) { return load(from); }

static inline void transpose(const double *rows, int stride, lanes *columns) {
    for (int k = 0; k < 2; k++)
        columns[k] = LANES(rows[k], rows[stride + k], rows[2 * stride + k], rows[3 * stride + k]);
}

#endif

static inline void store(lanes v, double *to) { memcpy(to, &v, sizeof v); }

#endif
