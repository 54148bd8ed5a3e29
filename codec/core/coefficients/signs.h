/* Codes a sign with a logistic model of the signs around it, which learns as it goes. */
#ifndef BMMV_SIGNS_H
#define BMMV_SIGNS_H

#include "coefficients/band_walk.h"

/* The weighted sum is a logit in 4096ths. A miss moves a weight by SIGN_RATE times its clue. */
enum { SIGN_LOGIT_SHIFT = 4, SIGN_RATE = 32 };

INLINE int strength_at(const uint16_t *heat, ptrdiff_t offset) {
    return (int16_t)heat[offset] >> STRENGTH_SHIFT;
}

/* The related band's sign here, turned by how the two bands agree at the four nearest places. */
INLINE int agreement(const uint16_t *heat, ptrdiff_t related, ptrdiff_t stride) {
    const uint16_t *other = heat + related;
    int sum = strength_at(heat, -1) * strength_at(other, -1) +
              strength_at(heat, 1) * strength_at(other, 1) +
              strength_at(heat, -stride) * strength_at(other, -stride) +
              strength_at(heat, stride) * strength_at(other, stride);
    return clamp(sum, -3, 3) * clamp(strength_at(other, 0), -1, 1);
}

INLINE void sign_clues(const band_walk *w, const uint16_t *heat, int clues[SIGN_CLUES]) {
    ptrdiff_t stride = w->stride;
    UNROLLED for (int i = 0; i < 2; i++) {
        clues[i] = strength_at(heat, i + 1) + strength_at(heat, -i - 1);
        clues[2 + i] = strength_at(heat, (i + 1) * stride) + strength_at(heat, -(i + 1) * stride);
        clues[4 + i] = clues[6 + i] = 0;
    }
}

INLINE bool code_sign(coder *c, bool encoding, const band_walk *w, const uint16_t *heat,
                      int clues[SIGN_CLUES], int count, bool negative) {
    int logit = 0;
    int16_t *weights = w->sign_weights;
    UNROLLED for (int i = 0; i < 2; i++) {
        if (count == OWN_CLUES || !w->colours[i]) continue;
        clues[4 + i] = strength_at(heat, w->colours[i]);
        clues[6 + i] = agreement(heat, w->colours[i], w->stride);
    }
    UNROLLED for (int i = 0; i < count; i++) logit += weights[i] * clues[i];
    uint32_t chance =
        w->sign_chances[clamp(logit >> SIGN_LOGIT_SHIFT, -MAX_SIGN_LOGIT, MAX_SIGN_LOGIT)];
    bool positive = code_with_chance(c, encoding, chance, !negative);
    OBSERVE(sign, w, clues, positive);
    int change = (((positive << 16) - (int)chance) * SIGN_RATE + 32768) >> 16;
    UNROLLED for (int i = 0; i < count; i++) weights[i] = (int16_t)(weights[i] + change * clues[i]);
    return !positive;
}

#endif
