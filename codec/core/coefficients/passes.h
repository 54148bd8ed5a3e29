/* The four passes of a bit plane over one tile. Each gives false when the coder runs dry, and
   takes up the same place when it is called again. */
#ifndef BMMV_PASSES_H
#define BMMV_PASSES_H

#include "coefficients/signs.h"

INLINE void take_new_coefficient(coder *c, bool encoding, const band_walk *w, ptrdiff_t at) {
    uint16_t *heat = w->heats + at;
    ptrdiff_t stride = w->stride;
    int clues[SIGN_CLUES];
    sign_clues(w, heat, clues);
    /* Stamps do not depend on the sign, so the next symbol's heat need not wait for it. */
    add_stamp(heat, stride, w->own_stamps[0], stamp_side(OWN, 0));
    bool negative = encoding && w->words[at] & 1;
    negative = w->chroma ? code_sign(c, encoding, w, heat, clues, SIGN_CLUES, negative)
                         : code_sign(c, encoding, w, heat, clues, OWN_CLUES, negative);
    if (!encoding) w->words[at] = (uint16_t)(w->threshold | w->threshold >> 1 | negative);
    *heat = (uint16_t)(*heat + (negative ? -ONE_STRENGTH : ONE_STRENGTH));
    stamp_links(w->band, heat, stride);
}

/* Out of line, and with the coder passed by value, so that the callers' loops stay in registers. */
typedef struct {
    uint64_t value;
    uint32_t range;
} interval;

APART interval new_coefficient(interval before, bool encoding, const band_walk *w, ptrdiff_t at) {
    coder c = {.range = before.range, .value = before.value};
    take_new_coefficient(&c, encoding, w, at);
    return (interval){c.value, c.range};
}

INLINE void code_new_coefficient(coder *c, bool encoding, const band_walk *w, tile_place t,
                                 int bit) {
    interval after = new_coefficient((interval){c->value, c->range}, encoding, w,
                                     t.at + offset_in_tile(bit, w->stride));
    c->value = after.value;
    c->range = after.range;
    t.state->live &= ~((uint64_t)1 << bit);
    *t.occupied = 1;
}

SHARED uint32_t tree_total(const band_walk *w, tile_place t, uint64_t members) {
    return tile_total(w->heats + t.at, w->stride, members) +
           TREE_BIAS * (uint32_t)__builtin_popcountll(members);
}

/* Codes, one by one, the pending coefficients whose heat is at least `least_heat`. */
INLINE bool code_by_heat(coder *c, bool encoding, const band_walk *w, tile_place t,
                         int least_heat) {
    uint64_t pending = t.state->pending;
    /* Only a significant coefficient's heat can look negative, and that one is not pending. */
    int16_t limit = (int16_t)(least_heat - 1);
    uint64_t chosen = pending & tile_above(w->heats + t.at, w->stride, NULL, limit);
    if (!chosen) return true;
    while (chosen && coder_ready(c, encoding)) {
        int bit = __builtin_ctzll(chosen);
        ptrdiff_t at = t.at + offset_in_tile(bit, w->stride);
        OBSERVE(coefficients, w, t, chosen & -chosen);
        pending ^= chosen & -chosen;
        chosen &= chosen - 1;
        context *x = &w->significance[w->heat_classes[w->heats[at] >> HEAT_CLASS_SHIFT]];
        if (code_bit(c, encoding, x, encoding && w->words[at] >= w->threshold)) {
            /* Before the stamp is stored: loads that overlap fresh stores would wait for them. */
            const uint16_t *stamped = w->own_window - offset_in_tile(bit, WINDOW);
            __builtin_assume(stamped);
            chosen = pending & tile_above(w->heats + t.at, w->stride, stamped, limit);
            code_new_coefficient(c, encoding, w, t, bit);
        }
    }
    t.state->pending = pending;
    return !chosen;
}

INLINE int crowd_around(const uint8_t *occupied, int row) {
    uint32_t above, beside, below;
    __builtin_memcpy(&above, occupied - row - 1, sizeof above);
    __builtin_memcpy(&beside, occupied - 1, sizeof beside);
    __builtin_memcpy(&below, occupied + row - 1, sizeof below);
    /* Each byte sums a column, and the product sums the first three columns in its top byte. */
    uint32_t count = (above + beside + below) * 0x01010100 >> 24;
    return (count > 0) + (count > 3);
}

/* Halves a branch that holds a new coefficient until only its first one is left, and codes that. */
INLINE bool code_branch(coder *c, bool encoding, const band_walk *w, tile_place t, uint64_t *branch,
                        uint64_t significant) {
    /* The top half, the left half, and so on down to every other row and column. */
    static const uint64_t first_halves[6] = {0x00000000FFFFFFFF, 0x0F0F0F0F0F0F0F0F,
                                             0x0000FFFF0000FFFF, 0x3333333333333333,
                                             0x00FF00FF00FF00FF, 0x5555555555555555};
    uint64_t mask = *branch, pending = t.state->pending;
    uint32_t total = tree_total(w, t, mask);
    bool ready = true;
    for (int depth = 0; depth < COUNT(first_halves); depth++) {
        uint64_t half = mask & first_halves[depth];
        if (!half || half == mask) continue;
        if (!(ready = coder_ready(c, encoding))) break;
        uint32_t share = tree_total(w, t, half);
        context *x = &w->contexts->branch[total >= 512][share * SHARES / total];
        /* All ones if the coefficient is in this half. Otherwise the half is done, and the search
           goes on in the other. Masks do that without a branch, which could not be foreseen. */
        uint64_t inside = -(uint64_t)code_bit(c, encoding, x, significant & half);
        OBSERVE(coefficients, w, t, half & ~inside);
        pending &= ~half | inside;
        mask &= ~half ^ inside;
        total = inside ? share : total - share;
    }
    ready = ready && coder_ready(c, encoding);
    if (ready) {
        OBSERVE(coefficients, w, t, mask);
        code_new_coefficient(c, encoding, w, t, __builtin_ctzll(mask));
        pending ^= mask;
        mask = 0;
    }
    t.state->pending = pending;
    *branch = mask;
    return ready;
}

/* One symbol says that the rest of a tile is a zerotree. Otherwise its first new coefficient is
   found, the neighbours that it makes possible are coded, and the question is asked again. */
INLINE bool code_zerotree(coder *c, bool encoding, const band_walk *w, tile_place t, cursor *at) {
    uint64_t significant = encoding ? tile_at_least(w->words + t.at, w->stride, w->threshold) : 0;
    for (;;) {
        if (at->mask) {
            if (!code_branch(c, encoding, w, t, &at->mask, significant)) return false;
            at->tile_begun = true;
        }
        if (!code_by_heat(c, encoding, w, t, POSSIBLE_HEAT)) return false;
        uint64_t rest = t.state->pending;
        if (!rest) return true;
        if (!coder_ready(c, encoding)) return false;
        uint32_t total = tree_total(w, t, rest);
        int crowd = at->tile_begun ? CROWDS : crowd_around(t.occupied, w->group->tile_columns + 2);
        int size = clamp(log_class(total, 1) - 8, 0, TREE_CLASSES - 1);
        if (!code_bit(c, encoding, &w->contexts->tree[w->chroma][crowd][size],
                      significant & rest)) {
            OBSERVE(coefficients, w, t, rest);
            return true;
        }
        at->mask = rest;
    }
}

/* Gives one more bit to each coefficient that was found in an earlier plane. */
INLINE bool code_refinement(coder *c, bool encoding, const band_walk *w, tile_place t, cursor *at) {
    uint32_t threshold = w->threshold;
    /* Nothing can be older than the band's top plane, whose threshold is bit 15. */
    if (!*t.occupied || threshold >> 15) return true;
    uint64_t left = at->tile_begun
                        ? at->mask
                        : tile_at_least(w->words + t.at, w->stride, (uint16_t)(2 * threshold));
    for (; left && coder_ready(c, encoding); left &= left - 1) {
        ptrdiff_t index = t.at + offset_in_tile(__builtin_ctzll(left), w->stride);
        uint32_t word = w->words[index];
        /* The octave of the heat: a coefficient among strong neighbours tends to be larger. */
        int busy = least(top_bit((w->heats[index] & HEAT_MASK) / 64u + 1), REFINE_CLASSES - 1);
        context *x = &w->contexts->refinement[w->chroma][word >= 4 * threshold][busy];
        bool bit = code_bit(c, encoding, x, word & threshold);
        /* The marker stands in this bit's place: a 0 clears it, and it moves one place down. */
        if (!encoding) w->words[index] = (uint16_t)(word ^ (bit ? 0 : threshold) ^ threshold >> 1);
    }
    at->mask = left;
    at->tile_begun = true;
    return !left;
}

#endif
