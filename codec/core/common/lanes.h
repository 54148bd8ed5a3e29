/* Kernels on rows of eight 16-bit lanes, each beside its plain twin. A tile is eight such rows,
   and bit 8 * y + x of a mask stands for its sample at (x, y). */
#ifndef BMMV_LANES_H
#define BMMV_LANES_H

#include "common/base.h"

enum { LANES = 8, WINDOW = 2 * LANES };

#ifdef BMMV_PLAIN

INLINE void lanes_add_to(uint16_t *at, const uint16_t *more) {
    for (int i = 0; i < LANES; i++) at[i] = (uint16_t)(at[i] + more[i]);
}

INLINE uint64_t tile_at_least(const uint16_t *tile, ptrdiff_t stride, uint16_t threshold) {
    uint64_t mask = 0;
    for (int i = 0; i < 64; i++) mask |= (uint64_t)(tile[i / 8 * stride + i % 8] >= threshold) << i;
    return mask;
}
INLINE uint64_t tile_above(const uint16_t *tile, ptrdiff_t stride, const uint16_t *more,
                           int16_t limit) {
    uint64_t mask = 0;
    for (int i = 0; i < 64; i++) {
        int sample = tile[i / 8 * stride + i % 8] + (more ? more[i / 8 * WINDOW + i % 8] : 0);
        mask |= (uint64_t)((int16_t)sample > limit) << i;
    }
    return mask;
}
INLINE uint32_t tile_total(const uint16_t *tile, ptrdiff_t stride, uint64_t mask) {
    uint32_t total = 0;
    for (int i = 0; i < 64; i++)
        if (mask >> i & 1) total += tile[i / 8 * stride + i % 8];
    return total;
}

#else

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__wasm_simd128__)
#include <wasm_simd128.h>
#else
#include <arm_neon.h>
#endif

typedef uint16_t lanes __attribute__((vector_size(16)));
typedef int16_t signed_lanes __attribute__((vector_size(16)));

INLINE lanes lanes_load(const uint16_t *at) {
    lanes value;
    __builtin_memcpy(&value, at, sizeof value);
    return value;
}
INLINE lanes lanes_filled(int value) { return (lanes){0} + (uint16_t)value; }

typedef uint16_t unaligned_lanes __attribute__((vector_size(16), aligned(2)));
INLINE void lanes_store(uint16_t *at, lanes value) { *(unaligned_lanes *)at = value; }
INLINE void lanes_add_to(uint16_t *at, const uint16_t *more) {
    lanes_store(at, lanes_load(at) + lanes_load(more));
}
INLINE int16_t lanes_total(lanes v) {
    v += __builtin_shufflevector(v, v, 4, 5, 6, 7, 0, 1, 2, 3);
    v += __builtin_shufflevector(v, v, 2, 3, 0, 1, 6, 7, 4, 5);
    v += __builtin_shufflevector(v, v, 1, 0, 3, 2, 5, 4, 7, 6);
    return (int16_t)v[0];
}

#ifdef __AVX2__

/* A vector holds rows y and y + 2, since packing two vectors interleaves their halves. */
typedef uint16_t rows __attribute__((vector_size(32)));
typedef int16_t signed_rows __attribute__((vector_size(32)));
enum { ROWS_AT_ONCE = 2 };

INLINE rows rows_load(const uint16_t *at, ptrdiff_t stride) {
    return (rows)_mm256_loadu2_m128i((const __m128i *)(at + 2 * stride), (const __m128i *)at);
}
INLINE uint64_t lane_bits(signed_rows first, signed_rows second) {
    return (uint32_t)_mm256_movemask_epi8(_mm256_packs_epi16((__m256i)first, (__m256i)second));
}
INLINE rows rows_of_mask(uint64_t mask) {
    return __builtin_shufflevector((rows)_mm256_set1_epi32((int)mask), (rows){0}, 0, 0, 0, 0, 0, 0,
                                   0, 0, 9, 9, 9, 9, 9, 9, 9, 9);
}
#define LANE_BITS {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128}
INLINE lanes rows_folded(rows v) {
    return (lanes)_mm256_castsi256_si128((__m256i)v) +
           (lanes)_mm256_extracti128_si256((__m256i)v, 1);
}

#else

typedef lanes rows;
typedef signed_lanes signed_rows;
enum { ROWS_AT_ONCE = 1 };

INLINE rows rows_load(const uint16_t *at, ptrdiff_t stride) {
    (void)stride;
    return lanes_load(at);
}

/* One bit for each lane of two comparisons. */
INLINE uint64_t lane_bits(signed_lanes first, signed_lanes second) {
#if defined(__SSE2__)
    return (uint32_t)_mm_movemask_epi8(_mm_packs_epi16((__m128i)first, (__m128i)second));
#elif defined(__wasm_simd128__)
    return wasm_i8x16_bitmask(wasm_i8x16_narrow_i16x8((v128_t)first, (v128_t)second));
#else
    lanes bits = {1, 2, 4, 8, 16, 32, 64, 128};
    return vaddvq_u16((uint16x8_t)(((lanes)first & bits) | ((lanes)second & bits << 8)));
#endif
}

/* Each lane gets the 16 bits of the mask that stand for its row and the next. */
INLINE rows rows_of_mask(uint64_t mask) { return lanes_filled((int)(mask & 0xFFFF)); }
#define LANE_BITS {1, 2, 4, 8, 16, 32, 64, 128}
INLINE lanes rows_folded(rows v) { return v; }

#endif

/* Two loads, from rows y and y + 1, cover the rows up to the next y. */
#define EACH_ROW_PAIR(y) UNROLLED for (int y = 0; y < 8; y += 2 * ROWS_AT_ONCE)

INLINE uint64_t tile_at_least(const uint16_t *tile, ptrdiff_t stride, uint16_t threshold) {
    uint64_t mask = 0;
    EACH_ROW_PAIR(y) {
        rows upper = rows_load(tile + y * stride, stride);
        rows lower = rows_load(tile + (y + 1) * stride, stride);
        mask |= lane_bits((signed_rows)(upper >= threshold), (signed_rows)(lower >= threshold))
                << 8 * y;
    }
    return mask;
}

/* Takes the samples as signed, which x86 compares in half the time. `more`, unless it is null, is
   added first; its rows lie WINDOW apart. */
INLINE uint64_t tile_above(const uint16_t *tile, ptrdiff_t stride, const uint16_t *more,
                           int16_t limit) {
    uint64_t mask = 0;
    EACH_ROW_PAIR(y) {
        rows upper = rows_load(tile + y * stride, stride);
        rows lower = rows_load(tile + (y + 1) * stride, stride);
        if (more) {
            upper += rows_load(more + y * WINDOW, WINDOW);
            lower += rows_load(more + (y + 1) * WINDOW, WINDOW);
        }
        mask |= lane_bits((signed_rows)upper > limit, (signed_rows)lower > limit) << 8 * y;
    }
    return mask;
}

/* The sum of the masked samples, which must be below 65536. */
INLINE uint32_t tile_total(const uint16_t *tile, ptrdiff_t stride, uint64_t mask) {
    rows bits = LANE_BITS, total = {0};
    EACH_ROW_PAIR(y) {
        rows wanted = rows_of_mask(mask >> 8 * y);
        total += rows_load(tile + y * stride, stride) & (rows)((wanted & bits) == bits);
        total +=
            rows_load(tile + (y + 1) * stride, stride) & (rows)((wanted & bits << 8) == bits << 8);
    }
    return (uint16_t)lanes_total(rows_folded(total));
}

#endif
#endif
