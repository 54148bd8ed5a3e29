/* As many floats as the processor takes at once; in the plain build, one. Every width rounds alike,
   since no arithmetic mixes lanes. */
#ifndef BMMV_FLOATS_H
#define BMMV_FLOATS_H

#include "common/base.h"

/* Loops take whole vectors, and so may run up to PADDING - 1 past their count. */
enum { PADDING = 8 };
#define EACH_PADDED(x, count) for (ptrdiff_t x = 0; x < (count); x += WIDTH)

#ifdef BMMV_PLAIN

enum { WIDTH = 1 };
typedef float floats;
typedef int32_t ints;
typedef uint16_t shorts;
#define CONVERTED(value, type) ((type)(value))
#define SHUFFLED(first, second, order) order(first, second)
#define EVENS(first, second) ((void)(second), first)
#define ODDS(first, second) ((void)(first), second)
#define FIRST_HALVES EVENS
#define SECOND_HALVES ODDS

INLINE floats by_parity(ptrdiff_t x, floats even, floats odd) { return x & 1 ? odd : even; }

#else

#ifdef __AVX2__
enum { WIDTH = 8 };
#define ALTERNATE 0, 9, 2, 11, 4, 13, 6, 15
#define EVENS 0, 2, 4, 6, 8, 10, 12, 14
#define ODDS 1, 3, 5, 7, 9, 11, 13, 15
#define FIRST_HALVES 0, 8, 1, 9, 2, 10, 3, 11
#define SECOND_HALVES 4, 12, 5, 13, 6, 14, 7, 15
#else
enum { WIDTH = 4 };
#define ALTERNATE 0, 5, 2, 7
#define EVENS 0, 2, 4, 6
#define ODDS 1, 3, 5, 7
#define FIRST_HALVES 0, 4, 1, 5
#define SECOND_HALVES 2, 6, 3, 7
#endif
typedef float floats __attribute__((ext_vector_type(WIDTH)));
typedef int32_t ints __attribute__((ext_vector_type(WIDTH)));
typedef uint16_t shorts __attribute__((ext_vector_type(WIDTH)));
#define CONVERTED(value, type) __builtin_convertvector(value, type)
#define SHUFFLED(first, second, order) __builtin_shufflevector(first, second, order)

/* Each lane by the parity of its column. The first lane's column `x` is even. */
INLINE floats by_parity(ptrdiff_t x, floats even, floats odd) {
    (void)x;
    return SHUFFLED(even, odd, ALTERNATE);
}

#endif

typedef floats unaligned_floats __attribute__((aligned(4), may_alias));
typedef ints unaligned_ints __attribute__((aligned(4), may_alias));
typedef shorts unaligned_shorts __attribute__((aligned(2), may_alias));

INLINE floats floats_load(const float *at) { return *(const unaligned_floats *)at; }
INLINE void floats_store(float *at, floats value) { *(unaligned_floats *)at = value; }

/* The first and the second samples of the pairs at `at`. */
INLINE floats floats_firsts(const float *at) {
    return SHUFFLED(floats_load(at), floats_load(at + WIDTH), EVENS);
}
INLINE floats floats_seconds(const float *at) {
    return SHUFFLED(floats_load(at), floats_load(at + WIDTH), ODDS);
}
INLINE void floats_store_pairs(float *at, floats firsts, floats seconds) {
    floats_store(at, SHUFFLED(firsts, seconds, FIRST_HALVES));
    floats_store(at + WIDTH, SHUFFLED(firsts, seconds, SECOND_HALVES));
}

/* Padding may hold anything, so what is not a number comes out as `low`. */
INLINE floats floats_clamped(floats value, floats low, floats high) {
#ifdef __wasm_simd128__
    return __builtin_wasm_pmin_f32x4(high, __builtin_wasm_pmax_f32x4(low, value));
#else
    value = value > low ? value : low;
    return value < high ? value : high;
#endif
}

INLINE floats floats_clipped(floats value, floats limit) {
    return floats_clamped(value, -limit, limit);
}

#endif
