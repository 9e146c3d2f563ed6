/* What the code asks of the compiler, and the bits of a double. */
#ifndef CXT_MACHINE_COMPILER_H
#define CXT_MACHINE_COMPILER_H

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "-ffast-math and -ffinite-math-only delete the checks for NaN: compile these files without them"
#endif

/* On Intel processors, GCC would vectorise loops to half the width that AVX-512 allows. */
#if defined(__AVX512F__) && __GNUC__ >= 8 && !defined(__clang__) && !defined(CXT_PLAIN_C)
#pragma GCC target("prefer-vector-width=512")
#endif

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum { LINE_BYTES = 64 }; /* of the cache */

/* An INLINE function serves hot loops. A KERNEL stays apart, so that its stack is held only while it runs. */
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)
#define INLINE static inline __attribute__((always_inline))
#define KERNEL static __attribute__((noinline, unused))
#define ALIGNED __attribute__((aligned(LINE_BYTES)))
#define PREFETCH(address) __builtin_prefetch(address, 0, 2)
#define UNROLLED _Pragma("GCC unroll 4")
#else
#define INLINE static inline
#define KERNEL static inline
#define ALIGNED
#define PREFETCH(address) (void)(address)
#define UNROLLED
#endif

INLINE uint64_t bits(double value) {
    uint64_t word;
    memcpy(&word, &value, sizeof word);
    return word;
}

INLINE double from_bits(uint64_t word) {
    double value;
    memcpy(&value, &word, sizeof value);
    return value;
}

/* a b + c, rounded once where the processor can. */
INLINE double fused(double a, double b, double c) {
#if defined(FP_FAST_FMA) || defined(__FMA__)
    return fma(a, b, c);
#else
    return a * b + c;
#endif
}

/* These give their first argument if either is NaN. Unlike fmin and fmax, they are one instruction. */
INLINE double smaller(double a, double b) { return b < a ? b : a; }
INLINE double larger(double a, double b) { return b > a ? b : a; }

/* NaN gives `low`. */
INLINE double held(double value, double low, double high) { return smaller(high, larger(low, value)); }

#endif
