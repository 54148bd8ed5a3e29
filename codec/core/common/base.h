/* Helpers that every file of the core uses. */
#ifndef BMMV_BASE_H
#define BMMV_BASE_H

#include <stdbool.h>
#include <stddef.h>

#include "bmmv.h"

#define INLINE static inline __attribute__((always_inline))
#define APART static __attribute__((noinline))
/* Inlined natively. WebAssembly is fetched by every visitor, and keeps one copy. */
#ifdef __wasm__
#define SHARED APART __attribute__((unused))
#else
#define SHARED INLINE
#endif
#define ROLLED _Pragma("clang loop unroll(disable) vectorize(disable)")
#define UNROLLED _Pragma("clang loop unroll(full)")

/* Checked in builds with BMMV_DEBUG, such as the fuzzer's. No input may break an invariant. */
#ifdef BMMV_DEBUG
#include <assert.h>
#define INVARIANT(holds) assert(holds)
#else
#define INVARIANT(holds) ((void)0)
#endif

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* Training compiles the core with its own OBSERVE, to see each symbol in its context. */
#ifndef OBSERVE
#define OBSERVE(event, ...) ((void)0)
#endif

INLINE int least(int a, int b) { return a < b ? a : b; }
INLINE int most(int a, int b) { return a > b ? a : b; }
INLINE int clamp(int value, int low, int high) { return least(most(value, low), high); }
INLINE int top_bit(uint32_t value) { return 31 - __builtin_clz(value); }
INLINE int halved(int side, int times) { return (side + (1 << times) - 1) >> times; }

INLINE float clamp_float(float value, float low, float high) {
    value = value > low ? value : low;
    return value < high ? value : high;
}

/* A float with this added has no bits left for a fraction, so it rounds, ties to even. Baseline
   x86-64 has no instruction for that. */
#define TO_NEAREST 12582912.0f

/* Exact on every processor, which a call to the maths library would not be. */
INLINE float quarter_octaves(int count) {
    static const float roots[4] = {1.0f, 1.1892071f, 1.4142135f, 1.6817929f};
    union {
        uint32_t bits;
        float value;
    } power = {(uint32_t)(127 + (count >> 2)) << 23};
    return roots[count & 3] * power.value;
}

/* Left and top are inside, right and bottom outside. */
typedef struct {
    int left, top, right, bottom;
} box;

INLINE box box_of(bmmv_rect r) {
    return (box){(int)r.x, (int)r.y, (int)(r.x + r.width), (int)(r.y + r.height)};
}
INLINE box box_grown(box b, int margin) {
    return (box){b.left - margin, b.top - margin, b.right + margin, b.bottom + margin};
}
INLINE box box_halved(box b, int times) {
    return (box){b.left >> times, b.top >> times, halved(b.right, times), halved(b.bottom, times)};
}
INLINE box box_overlap(box a, box b) {
    return (box){most(a.left, b.left), most(a.top, b.top), least(a.right, b.right),
                 least(a.bottom, b.bottom)};
}
INLINE bool box_empty(box b) { return b.left >= b.right || b.top >= b.bottom; }
INLINE int box_width(box b) { return b.right - b.left; }
INLINE int box_height(box b) { return b.bottom - b.top; }

/* Zeroed, like bmmv_allocate, but safe from overflow in the product. */
INLINE void *allocate_array(size_t count, size_t size) {
    uint64_t total = (uint64_t)count * size;
    return total >> 31 ? NULL : bmmv_allocate((uint32_t)total);
}

#endif
