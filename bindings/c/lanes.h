/* Arithmetic on four doubles at a time: the vector extensions of GCC and Clang where the processor has AVX
 * and FMA, and plain C99 elsewhere or if CXT_PLAIN_C is defined. */
#ifndef CXT_LANES_H
#define CXT_LANES_H

#include <math.h>

#if defined(__GNUC__) && defined(__AVX__) && defined(__FMA__) && !defined(CXT_PLAIN_C)
#include <immintrin.h>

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

/* The sum of the lanes of each of four vectors. */
static inline lanes sums(lanes a, lanes b, lanes c, lanes d) {
#define PICK(v, w, i, j, k, l) LANES(LANE(v, i), LANE(w, j), LANE(v, k), LANE(w, l))
#define HALVES(v, w, i, j) LANES(LANE(v, i), LANE(v, i + 1), LANE(w, j), LANE(w, j + 1))
    lanes ab = plus(PICK(a, b, 0, 0, 2, 2), PICK(a, b, 1, 1, 3, 3));
    lanes cd = plus(PICK(c, d, 0, 0, 2, 2), PICK(c, d, 1, 1, 3, 3));
    return plus(HALVES(ab, cd, 0, 2), HALVES(ab, cd, 2, 0));
}

#endif
