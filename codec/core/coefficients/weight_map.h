/* Codes an area's block weights, at the start of its S2 stream. */
#ifndef BMMV_WEIGHT_MAP_H
#define BMMV_WEIGHT_MAP_H

#include "coefficients/image.h"

enum { MAX_BLOCK_WEIGHT = 8, UNDECIDED = 2 };

/* The cursor's direction is 0 before a block, UNDECIDED once its weight is known to differ from the
   prediction, and then 1 or -1. Its mask holds the distance so far from the prediction. */
INLINE bool code_weight_map(coder *c, bool encoding, const image *im, stream *s) {
    int shift = im->parameters.block_shift;
    if (!shift || s->groups->level != S2_LEVEL) return true;
    box blocks = box_halved(s->groups->place, shift - S2_LEVEL);
    int width = box_width(blocks), columns = im->map_columns;
    contexts *x = &s->model->contexts;
    cursor *at = &s->cursor;
    while (at->block < width * box_height(blocks)) {
        if (!coder_ready(c, encoding)) return false;
        int column = at->block % width, row = at->block / width;
        int8_t *weight = im->map + (blocks.top + row) * columns + blocks.left + column;
        int left = column ? weight[-1] : row ? weight[-columns] : 0;
        int above = row ? weight[-columns] : left,
            corner = row && column ? weight[-columns - 1] : above;
        int guess = clamp(left + above - corner, least(left, above), most(left, above));
        int value = guess + (int)at->mask * at->direction;
        bool more;
        if (!at->direction) {
            int spread = least(most(left, above) - least(left, above), 2);
            more = code_bit(c, encoding, &x->map_differs[spread], *weight != guess);
            at->direction = UNDECIDED;
        } else if (at->direction == UNDECIDED) {
            int lean = clamp(left + above - 2 * guess, -1, 1) + 1;
            at->direction = code_bit(c, encoding, &x->map_rises[lean], *weight > guess) ? 1 : -1;
            more = true;
            at->mask = 1;
        } else {
            more = at->mask < 2 * MAX_BLOCK_WEIGHT &&
                   code_bit(c, encoding, &x->map_further[at->mask > 1], *weight != value);
            at->mask++;
        }
        if (more) continue;
        if (!encoding) *weight = (int8_t)clamp(value, -MAX_BLOCK_WEIGHT, MAX_BLOCK_WEIGHT);
        at->block++;
        at->direction = 0;
        at->mask = 0;
    }
    return true;
}

#endif
