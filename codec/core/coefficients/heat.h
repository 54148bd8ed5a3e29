/* Keeps each coefficient's heat: a weighted count of the significant ones around it, which says how
   likely it is to be found next.

   Heat is never summed afresh. A coefficient adds a stamp, a small square of trained weights, to
   its neighbours when it is found and each time that it ages, so the work follows the bytes and
   not the pixels. */
#ifndef BMMV_HEAT_H
#define BMMV_HEAT_H

#include "coefficients/image.h"

/* The least word that is significant in a plane; beyond any word above the band's top plane. */
INLINE int word_threshold(const band *b, int plane) {
    return 1 << (clamp(plane - b->floor, 0, MAGNITUDE_BITS) + MAGNITUDE_SHIFT);
}

INLINE ptrdiff_t offset_in_tile(ptrdiff_t bit, ptrdiff_t stride) {
    return bit + (bit >> 3) * (stride - TILE);
}

INLINE int sibling_of(int index, int which) {
    static const int8_t siblings[ORIENTATIONS][2] = {{1, 2}, {-1, 1}, {-2, -1}};
    return index + siblings[index % ORIENTATIONS][which];
}

INLINE const stamp *stamps_for(const image *im, int index, int relation) {
    bool chroma = is_chroma(&im->parameters, index / ORIENTATIONS);
    return im->stamps.of[chroma][index % ORIENTATIONS][relation];
}

INLINE void add_stamp(uint16_t *heat, ptrdiff_t stride, const stamp added, int side) {
    if (side == 1) *heat = (uint16_t)(*heat + added[0][STAMP_CENTRE]);
    else
        UNROLLED for (int y = 0; y < side; y++)
            lanes_add_to(heat + (y - (side - 1) / 2) * stride - STAMP_CENTRE, added[y]);
}

/* What a coefficient that has just been found adds to the other bands. */
INLINE void stamp_links(const band *b, uint16_t *heat, ptrdiff_t stride) {
    const heat_link *link = b->links, *chromas = link + b->sibling_count;
    const heat_link *end = link + b->link_count;
    ROLLED for (; link < chromas; link++)
        add_stamp(heat + link->offset, stride, link->stamps[0], stamp_side(FIRST_SIBLING, 0));
    ROLLED for (; link < end; link++)
        add_stamp(heat + link->offset, stride, link->stamps[0], stamp_side(LUMA, 0));
}

/* At the start of a plane. */
void age_group(const image *im, group *g, int plane);

/* Before a band's zerotree pass. */
void stamp_from_parent(const image *im, group *g, int index, int plane);

/* A sleeping band takes no stamps and touches no memory; waking makes up for that. */
void wake_band(const image *im, group *g, int index, int plane);

#endif
