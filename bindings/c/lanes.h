/* Arithmetic on four doubles at a time: the vector extensions of GCC and Clang where the processor has AVX
 * and FMA, and plain C99 elsewhere or if CXT_PLAIN_C is defined. */
#ifndef CXT_LANES_H
#define CXT_LANES_H

#include <math.h>
#include <string.h>

#if defined(__GNUC__) && defined(__AVX__) && defined(__FMA__) && !defined(CXT_PLAIN_C)
#include <immintrin.h>
#define CXT_AVX

typedef double lanes __attribute__((vector_size(32)));
#define LANES(a, b, c, d) ((lanes){a, b, c, d})
#define LANE(v, i) ((v)[i])

static inline lanes plus(lanes a, lanes b) { return a + b; }
static inline lanes times(lanes a, lanes b) { return a * b; }
static inline lanes times_plus(lanes a, lanes b, lanes c) { return _mm256_fmadd_pd(a, b, c); }

#else

typedef struct {
    double lane[4];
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

#endif

static inline lanes splat(double x) { return LANES(x, x, x, x); }
static inline lanes load(const double *from) { return LANES(from[0], from[1], from[2], from[3]); }

static inline void store(lanes v, double *to) { memcpy(to, &v, sizeof v); }

/* Entries 0 and 1 of four rows that lie `stride` apart, as two columns. */
static inline void transpose(const double *rows, int stride, lanes *columns) {
#ifdef CXT_AVX
    lanes even = _mm256_loadu2_m128d(rows + 2 * stride, rows);
    lanes odd = _mm256_loadu2_m128d(rows + 3 * stride, rows + stride);
    columns[0] = _mm256_unpacklo_pd(even, odd), columns[1] = _mm256_unpackhi_pd(even, odd);
#else
    for (int k = 0; k < 2; k++)
        columns[k] = LANES(rows[k], rows[stride + k], rows[2 * stride + k], rows[3 * stride + k]);
#endif
}

#endif
