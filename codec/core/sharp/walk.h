/* Takes a sheet through its pixels, row by row. One walk serves the encoder, which has goals, and
   the decoder, which has none. */
#ifndef BMMV_SHARP_WALK_H
#define BMMV_SHARP_WALK_H

#include "sharp/encoder_goals.h"
#include "sharp/spelling.h"

/* No pixel has more than 48 symbols, and no symbol takes more than two bytes. */
enum { PIXEL_BYTES = 100 };

#define EACH_BYTE 0x0101010101010101u

/* The encoder's estimate of the 256ths of a bit saved by a 1 with this logit, given that a 0 leaves
   `rest` bits to pay. A logit's unit is 23/16 bits. */
INLINE int saving_of(int logit, int rest) {
    return clamp(logit * 23 / 16 + 256 * rest, 0, 256 * MOST_SAVED_BITS);
}

/* A span is likely to repeat the row above where that row repeated the one before. */
INLINE bool span_is_due(const sheet *s, const sharp_cursor *at, int index) {
    if (at->x % SPAN || at->x + SPAN > s->width) return false;
    const uint8_t *here = s->shades + index, *above = here - s->stride, *before = above - s->stride;
    return here[-1] == above[-1] && here[-2] == above[-2] &&
           eight_shades(above) == eight_shades(before) &&
           eight_shades(above + 8) == eight_shades(before + 8);
}

INLINE bool code_span(coder *c, bool encoding, sheet *s, const pixel_goals *goals, sharp_cursor *at,
                      int index) {
    sharp_model *m = s->model;
    const colour *above = s->pixels + index - s->stride;
    const uint8_t *shades = s->shades + index - s->stride;
    bool repeats = true;
    /* Written first, since the encoder looks at the errors to the left of each pixel. */
    if (encoding) __builtin_memcpy(s->shades + index, shades, SPAN);
    for (int i = 0; encoding && repeats && i < SPAN; i++)
        repeats = settles_for(goals, s, index + i, above[i], 256 * SPAN_BITS);
    uint64_t flat = EACH_BYTE * shades[0];
    bool plain = eight_shades(shades) == flat && eight_shades(shades + 8) == flat;
    counter *x = &m->span[plain][at->span_end > 0][size_class(at->run / 32, 3)];
    if (!code_counted(c, encoding, &m->tables, x, repeats)) {
        at->span_end = at->x + SPAN;
        return false;
    }
    __builtin_memcpy(s->pixels + index, above, SPAN * sizeof *above);
    __builtin_memcpy(s->shades + index, shades, SPAN);
    if (plain) __builtin_memset(m->offsets + at->x, 0, SPAN * sizeof *m->offsets);
    at->x += SPAN, at->run += SPAN;
    return true;
}

/* The counter of the one colour that is likely enough to skip the search for matches, if any. */
INLINE counter *find_shortcut(const sheet *s, const surroundings *own, sharp_cursor *at, int index,
                              colour *likely) {
    sharp_model *m = s->model;
    colour west = s->pixels[index - 1], north = s->pixels[index - s->stride];
    int32_t above = m->offsets[at->x];
    uint64_t flat = EACH_BYTE * (own->rows[0] >> 56);
    uint64_t left = own->rows[0] ^ flat, up = own->rows[1] ^ flat, far = own->rows[2] ^ flat;
    if (!at->offset) at->offset = above;
    if (west == north &&
        !(some_shades(left, 6, 2) | some_shades(up, 3, 3) | some_shades(far, 4, 1))) {
        bool agrees = at->offset && s->pixels[index - at->offset] == west;
        int around = !!some_shades(up, 6, 2) | !!some_shades(up, 0, 3) << 1 |
                     !!some_shades(far, 3, 4) << 2 | (own->rows[3] != flat) << 3 |
                     (at->x < at->span_end) << 4 | (at->span_end > 0) << 5;
        if (agrees || !at->offset) {
            *likely = west;
            return &m->calm[agrees][around][size_class(at->run / 4, 3)];
        }
    }
    if (!at->offset) return NULL;
    if (!same_surroundings(s, own, index - at->offset)) {
        if (!above || above == at->offset || !same_surroundings(s, own, index - above)) return NULL;
        at->offset = above;
    }
    *likely = s->pixels[index - at->offset];
    return &m->copy[size_class(at->streak / 2, 5)][above == at->offset]
                   [(*likely == west) + 2 * (*likely == north)];
}

INLINE colour code_searched(coder *c, bool encoding, const sheet *s, const pixel_goals *goals,
                            pixel_context *p) {
    int ranks[GUESSES], best = p->nearest, unused = 0;
    __builtin_memcpy(ranks, p->ranks, sizeof ranks);
    if (p->refused_count) best = strike_out(p, p->refused[0], ranks, &unused);
    for (int turn = 0; turn < MAX_GUESSES && best < NO_RANK; turn++) {
        guess g = {p->colours[index_of(best)], best >> INDEX_BITS, 0, 0};
        best = strike_out(p, g.colour, ranks, &g.votes);
        g.rival = best >> INDEX_BITS;
        forecast f;
        forecast_guess(s, p, g, turn, &f);
        bool taken = false;
        if (encoding) {
            colour target = goals->targets[p->at];
            bool is_next = !turn && best < NO_RANK && p->colours[index_of(best)] == target;
            int rest = is_next                      ? NEXT_GUESS_BITS
                       : is_known(s->model, target) ? KNOWN_COLOUR_BITS
                                                    : NEW_COLOUR_BITS;
            taken = settles_for(goals, s, p->at, g.colour, saving_of(f.logit, rest));
        }
        if (code_mixed(c, encoding, &s->model->tables, &f, taken)) return g.colour;
        p->refused[p->refused_count++] = g.colour;
    }
    return code_spelling(c, encoding, s, p, encoding ? goals->targets[p->at] : THROUGH);
}

INLINE void code_pixel(coder *c, bool encoding, sheet *s, const pixel_goals *goals,
                       sharp_cursor *at, int index) {
    sharp_model *m = s->model;
    surroundings own = surroundings_of(s, index);
    colour actual = THROUGH;
    counter *shortcut = find_shortcut(s, &own, at, index, &actual);
    bool taken = encoding && shortcut &&
                 settles_for(goals, s, index, actual,
                             saving_of(counter_logit(&m->tables, shortcut), NEXT_GUESS_BITS));
    if (shortcut && code_counted(c, encoding, &m->tables, shortcut, taken)) {
        at->streak++;
    } else {
        pixel_context p;
        p.at = index, p.refused[0] = actual, p.refused_count = shortcut != NULL;
        find_matches(s, &own, (int32_t[]){at->offset, m->offsets[at->x], m->offsets[at->x + 3]},
                     &p);
        actual = code_searched(c, encoding, s, goals, &p);
        at->streak = at->offset && s->pixels[index - at->offset] == actual ? at->streak + 1 : 0;
        at->offset = remember_pixel(s, &p, actual);
    }
    at->run = actual == s->pixels[index - 1] ? at->run + 1 : 0;
    s->pixels[index] = actual;
    s->shades[index] = (uint8_t)shade_of(actual);
    m->offsets[at->x++] = at->offset;
}

/* Codes pixels until the sheet is done, or fewer than `reserve` bytes are left. */
INLINE void code_sheet(coder *shared, bool encoding, sheet *s, const pixel_goals *goals,
                       int reserve) {
    /* Local copies stay in registers. */
    coder c = *shared;
    sharp_cursor at = s->cursor;
    while (at.y < s->height && c.end - c.at >= reserve && coder_ready(&c, encoding)) {
        int index = sheet_index(s, at.x, at.y);
        if (!span_is_due(s, &at, index) || !code_span(&c, encoding, s, goals, &at, index))
            code_pixel(&c, encoding, s, goals, &at, index);
        if (at.x == s->width) at = (sharp_cursor){.y = at.y + 1};
    }
    *shared = c;
    s->cursor = at;
}

#endif
