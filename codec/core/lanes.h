/* Kernels on rows of eight 16-bit lanes, each beside its plain twin. A tile is eight such rows,
   and bit 8 * y + x of a mask stands for its sample at (x, y). */
#ifndef BMMV_LANES_H
#define BMMV_LANES_H

#include "base.h"

enum { LANES = 8 };

/* A score keeps the signed strength of its own coefficient in its top three bits. A word keeps its
   sign in bit 0. */
enum { STRENGTH_SHIFT = 13, SCORE_MASK = (1 << STRENGTH_SHIFT) - 1 };

#ifdef BMMV_PLAIN

typedef struct {
    uint16_t lane[LANES];
} lanes;

#define EACH_LANE(expression)                                                                      \
    lanes result;                                                                                  \
    for (int i = 0; i < LANES; i++) result.lane[i] = (uint16_t)(expression);                       \
    return result

INLINE lanes lanes_load(const uint16_t *at) { EACH_LANE(at[i]); }
INLINE lanes lanes_filled(int value) { EACH_LANE(value); }
INLINE lanes lanes_multiply_add(lanes sum, lanes a, lanes b) {
    EACH_LANE(sum.lane[i] + (uint32_t)a.lane[i] * b.lane[i]);
}
INLINE lanes lanes_strengths(const uint16_t *scores) {
    EACH_LANE((int16_t)scores[i] >> STRENGTH_SHIFT);
}
INLINE lanes lanes_signs(const uint16_t *words, uint16_t threshold) {
    EACH_LANE(words[i] < threshold ? 0 : words[i] & 1 ? -2 : 2);
}

INLINE void lanes_store(uint16_t *at, lanes value) {
    for (int i = 0; i < LANES; i++) at[i] = value.lane[i];
}
INLINE void lanes_add_to(uint16_t *at, const uint16_t *more) {
    for (int i = 0; i < LANES; i++) at[i] = (uint16_t)(at[i] + more[i]);
}
INLINE int16_t lanes_total(lanes value) {
    int total = 0;
    for (int i = 0; i < LANES; i++) total += value.lane[i];
    return (int16_t)total;
}

INLINE uint64_t tile_at_least(const uint16_t *tile, int stride, uint16_t threshold) {
    uint64_t mask = 0;
    for (int i = 0; i < 64; i++) mask |= (uint64_t)(tile[i / 8 * stride + i % 8] >= threshold) << i;
    return mask;
}
INLINE uint32_t tile_total(const uint16_t *tile, int stride, uint64_t mask, uint16_t each) {
    uint32_t total = 0;
    for (int i = 0; i < 64; i++)
        if (mask >> i & 1) total += tile[i / 8 * stride + i % 8] + each;
    return total;
}

#else

#if defined(__SSE2__)
#include <emmintrin.h>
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
INLINE lanes lanes_multiply_add(lanes sum, lanes a, lanes b) { return sum + a * b; }
INLINE lanes lanes_strengths(const uint16_t *scores) {
    return (lanes)((signed_lanes)lanes_load(scores) >> STRENGTH_SHIFT);
}
INLINE lanes lanes_signs(const uint16_t *words, uint16_t threshold) {
    lanes row = lanes_load(words);
    return (2 - ((row & 1) << 2)) & (lanes)(row >= threshold);
}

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

INLINE uint64_t tile_at_least(const uint16_t *tile, int stride, uint16_t threshold) {
    uint64_t mask = 0;
    for (int y = 0; y < 8; y += 2)
        mask |= lane_bits((signed_lanes)(lanes_load(tile + y * stride) >= threshold),
                          (signed_lanes)(lanes_load(tile + (y + 1) * stride) >= threshold))
                << 8 * y;
    return mask;
}

/* The masked samples plus `each` for every one. The total must be below 65536. */
INLINE uint32_t tile_total(const uint16_t *tile, int stride, uint64_t mask, uint16_t each) {
    lanes bits = {1, 2, 4, 8, 16, 32, 64, 128}, total = {0};
    for (int y = 0; y < 8; y += 2) {
        lanes pair = lanes_filled((int)(mask >> 8 * y & 0xFFFF));
        total += (lanes_load(tile + y * stride) + each) & (lanes)((pair & bits) == bits);
        total += (lanes_load(tile + (y + 1) * stride) + each) &
                 (lanes)((pair & bits << 8) == bits << 8);
    }
    return (uint16_t)lanes_total(total);
}

#endif
#endif
