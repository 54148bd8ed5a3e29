/* As many floats as the processor takes at once; in the plain build, one. Every width rounds alike,
   since no operation mixes lanes. */
#ifndef BMMV_FLOATS_H
#define BMMV_FLOATS_H

#include "base.h"

#ifdef BMMV_PLAIN

enum { WIDTH = 1 };
typedef float floats;

INLINE floats by_parity(ptrdiff_t x, floats even, floats odd) { return x & 1 ? odd : even; }

#else

#ifdef __AVX2__
enum { WIDTH = 8 };
#define ALTERNATE 0, 9, 2, 11, 4, 13, 6, 15
#else
enum { WIDTH = 4 };
#define ALTERNATE 0, 5, 2, 7
#endif
typedef float floats __attribute__((ext_vector_type(WIDTH)));

/* Each lane by the parity of its column. The first lane's column `x` is even. */
INLINE floats by_parity(ptrdiff_t x, floats even, floats odd) {
    (void)x;
    return __builtin_shufflevector(even, odd, ALTERNATE);
}

#endif

INLINE floats floats_load(const float *at) {
    floats value;
    __builtin_memcpy(&value, at, sizeof value);
    return value;
}

INLINE void floats_store(float *at, floats value) { __builtin_memcpy(at, &value, sizeof value); }

INLINE floats floats_clipped(floats value, floats limit) {
    value = value < -limit ? -limit : value;
    return limit < value ? limit : value;
}

#endif
