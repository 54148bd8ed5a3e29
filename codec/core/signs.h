/* Codes a sign with a logistic model of the signs around it, which learns as it goes. */
#ifndef BMMV_SIGNS_H
#define BMMV_SIGNS_H

#include "band_walk.h"

/* The weighted sum is a logit in 2048ths. A wrong guess moves a weight by at most SIGN_RATE. */
enum { SIGN_LOGIT_SHIFT = 3, MAX_SIGN_LOGIT = 1000, SIGN_RATE = 12 };

/* Adds a row's share to `sum`, or with `learning` moves its weights by `sum` times the row. */
INLINE void sign_row(lanes *sum, uint16_t *weights, lanes row, bool learning) {
    if (learning) lanes_store(weights, lanes_multiply_add(lanes_load(weights), row, *sum));
    else *sum = lanes_multiply_add(*sum, row, lanes_load(weights));
}

INLINE void sign_rows(const band_walk *w, int x, int y, lanes *sum, bool learning) {
    uint16_t(*weights)[LANES] = *w->sign_weights;
    int stride = w->stride;
    const uint16_t *centre = w->scores + y * stride + x - STAMP_CENTRE;
    for (int row = 0; row < 5; row++)
        sign_row(sum, weights[OWN_SIGNS + row], lanes_strengths(centre + (row - 2) * stride), learning);
    for (int i = 0; i < 2; i++) {
        for (int row = 0; w->siblings[i] && row < 3; row++)
            sign_row(sum, weights[SIBLING_SIGNS + 3 * i + row],
                     lanes_strengths(centre + w->siblings[i] + (row - 1) * stride), learning);
        if (w->colours[i])
            sign_row(sum, weights[COLOUR_SIGNS + i], lanes_strengths(centre + w->colours[i]), learning);
    }
    if (!w->parent_words) return;
    const uint16_t *parent = w->parent_words + (y >> 1) * w->parent_stride + (x >> 1) - STAMP_CENTRE;
    for (int row = 0; row < 3; row++)
        sign_row(sum, weights[PARENT_SIGNS + 3 * (2 * (y & 1) + (x & 1)) + row],
                 lanes_signs(parent + (row - 1) * w->parent_stride, w->parent_threshold), learning);
}

INLINE bool code_sign(coder *c, bool encoding, const band_walk *w, int x, int y, bool negative) {
    lanes sum = lanes_filled(0);
    sign_rows(w, x, y, &sum, false);
    int logit = clamp(lanes_total(sum) >> SIGN_LOGIT_SHIFT, -MAX_SIGN_LOGIT, MAX_SIGN_LOGIT);
    uint32_t chance = chance_of(logit);
    bool positive = code_with_chance(c, encoding, chance, !negative);
    OBSERVE(sign, w, x, y, positive);
    lanes change = lanes_filled((((positive << 16) - (int)chance) * SIGN_RATE + 32768) >> 16);
    sign_rows(w, x, y, &change, true);
    return !positive;
}

#endif
