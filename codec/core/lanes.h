/* Kernels on rows of eight 16-bit lanes, each beside its plain twin. A tile is eight such rows,
   and bit 8 * y + x of a mask stands for its sample at (x, y). */
#ifndef BMMV_LANES_H
#define BMMV_LANES_H

#include "base.h"

enum { LANES = 8 };

#ifdef BMMV_PLAIN

INLINE void lanes_add_to(uint16_t *at, const uint16_t *more) {
    for (int i = 0; i < LANES; i++) at[i] = (uint16_t)(at[i] + more[i]);
}

INLINE uint64_t tile_at_least(const uint16_t *tile, ptrdiff_t stride, uint16_t threshold) {
    uint64_t mask = 0;
    for (int i = 0; i < 64; i++) mask |= (uint64_t)(tile[i / 8 * stride + i % 8] >= threshold) << i;
    return mask;
}
INLINE uint32_t tile_total(const uint16_t *tile, ptrdiff_t stride, uint64_t mask, uint16_t each) {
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

INLINE uint64_t tile_at_least(const uint16_t *tile, ptrdiff_t stride, uint16_t threshold) {
    uint64_t mask = 0;
    UNROLLED for (int y = 0; y < 8; y += 2) mask |=
        lane_bits((signed_lanes)(lanes_load(tile + y * stride) >= threshold),
                  (signed_lanes)(lanes_load(tile + (y + 1) * stride) >= threshold))
        << 8 * y;
    return mask;
}

/* The masked samples plus `each` for every one. The total must be below 65536. */
INLINE uint32_t tile_total(const uint16_t *tile, ptrdiff_t stride, uint64_t mask, uint16_t each) {
    lanes bits = {1, 2, 4, 8, 16, 32, 64, 128}, total = {0};
    UNROLLED for (int y = 0; y < 8; y += 2) {
        lanes pair = lanes_filled((int)(mask >> 8 * y & 0xFFFF));
        total += (lanes_load(tile + y * stride) + each) & (lanes)((pair & bits) == bits);
        total +=
            (lanes_load(tile + (y + 1) * stride) + each) & (lanes)((pair & bits << 8) == bits << 8);
    }
    return (uint16_t)lanes_total(total);
}

#endif
#endif
