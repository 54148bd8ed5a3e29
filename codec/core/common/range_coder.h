/* A binary range coder that can stop after any byte and go on later.

   Callers pass `encoding` as a constant, so that one walk over the coefficients compiles into both
   directions. They call coder_ready before each symbol, or before a symbol and one sign. */
#ifndef BMMV_RANGE_CODER_H
#define BMMV_RANGE_CODER_H

#include "common/base.h"

/* The encoder's buffer starts with this many bytes that are no part of the stream. */
enum { CODER_LEAD = 4 };

typedef struct {
    uint32_t range; /* starts at 1 */
    uint64_t value; /* the decoder's offset into the range, or the encoder's last four bytes */
    uint8_t *at, *end;
} coder;

/* The chance of a 1, out of 65536. */
typedef uint16_t context;

enum { LEAST_RANGE = 1 << 24, LEAST_CHANCE = 32, ADAPTATION_SHIFT = 6 };

INLINE void coder_shift_out(coder *c) {
    /* A carry is one bit, and runs back through the bytes that it turns from 255 to 0. */
    INVARIANT(c->value >> 33 == 0);
    if (c->value >> 32)
        for (uint8_t *carried = c->at - 1; !++*carried;) carried--;
    *c->at++ = (uint8_t)(c->value >> 24);
    c->value = (uint32_t)(c->value << 8);
}

/* False when the decoder lacks a byte, or the encoder the room for one. */
INLINE bool coder_ready(coder *c, bool encoding) {
    INVARIANT(c->range && c->at <= c->end);
    while (__builtin_expect(c->range < LEAST_RANGE, 0)) {
        if (c->at == c->end) return false;
        if (encoding) coder_shift_out(c);
        else c->value = c->value << 8 | *c->at++;
        c->range <<= 8;
    }
    return true;
}

INLINE bool code_with_chance(coder *c, bool encoding, uint32_t one, bool bit) {
    uint32_t bound = (uint32_t)((uint64_t)c->range * one >> 16);
    /* Both outcomes keep some of the range, even for a sign that follows without coder_ready. */
    INVARIANT(c->range >= LEAST_RANGE / 65536 * LEAST_CHANCE && 0 < bound && bound < c->range);
    INVARIANT(encoding || c->value < c->range);
    if (!encoding) bit = c->value < bound;
    /* The part of the range that a 0 passes over: `bound` after a 0, and nothing after a 1. */
    uint32_t skipped = bound & ((uint32_t)bit - 1);
    c->value = encoding ? c->value + skipped : c->value - skipped;
    c->range = bit ? bound : c->range - bound;
    return bit;
}

INLINE bool code_bit(coder *c, bool encoding, context *x, bool bit) {
    int one = *x;
    INVARIANT(c->range >= LEAST_RANGE && LEAST_CHANCE <= one && one <= 65536 - LEAST_CHANCE);
    bit = code_with_chance(c, encoding, (uint32_t)one, bit);
    OBSERVE(bit, x, bit);
    *x = (context)(one + (((bit ? 65536 - LEAST_CHANCE : LEAST_CHANCE) - one) >> ADAPTATION_SHIFT));
    return bit;
}

/* The logistic function, from a logit in 256ths, within 7.5 of zero, to a chance. */
INLINE uint32_t chance_of(int logit) {
    static const uint16_t halves[32] = {36,    60,    98,    162,   267,   439,   720,   1179,
                                        1921,  3108,  4971,  7812,  11955, 17625, 24743, 32768,
                                        40793, 47911, 53581, 57724, 60565, 62428, 63615, 64357,
                                        64816, 65097, 65269, 65374, 65438, 65476, 65500, 65500};
    int at = logit + 15 * 128, low = halves[at >> 7];
    return (uint32_t)(low + ((halves[(at >> 7) + 1] - low) * (at & 127) >> 7));
}

#endif
