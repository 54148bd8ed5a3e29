/* Keeps each coefficient's score: a weighted count of the significant ones around it.

   Scores are never summed afresh. A coefficient stamps its neighbours when it is found and each
   time that it ages, so the work follows the bytes and not the pixels. */
#ifndef BMMV_SCORES_H
#define BMMV_SCORES_H

#include "image.h"

/* The least word that is significant in a plane; beyond any word above the band's top plane. */
INLINE int word_threshold(const band *b, int plane) {
    return 1 << (clamp(plane - b->floor, 0, MAGNITUDE_BITS) + MAGNITUDE_SHIFT);
}

INLINE int offset_in_tile(int bit, int stride) { return (bit >> 3) * stride + (bit & 7); }

INLINE int sibling_of(int index, int which) {
    static const int8_t siblings[ORIENTATIONS][2] = {{1, 2}, {-1, 1}, {-2, -1}};
    return index + siblings[index % ORIENTATIONS][which];
}

INLINE const stamp *stamps_for(const image *im, int index, int relation) {
    bool chroma = is_chroma(&im->parameters, index / ORIENTATIONS);
    return im->stamps.of[chroma][index % ORIENTATIONS][relation];
}

INLINE int stamp_corner(int relation, int stride) {
    return -(stamp_rows(relation) - 1) / 2 * stride - STAMP_CENTRE;
}

INLINE void add_stamp(uint16_t *corner, int stride, const stamp added, int rows) {
    for (int y = 0; y < rows; y++) lanes_add_to(corner + y * stride, added[y]);
}

INLINE void stamp_links(const band *b, uint16_t *score, int stride, int age) {
    for (int i = 0; i < b->link_count; i++)
        add_stamp(score + b->links[i].offset, stride, b->links[i].stamps[age], 3);
}

/* At the start of a plane. */
void age_group(const image *im, group *g, int plane);

/* Before a band's zerotree pass. */
void stamp_from_parent(const image *im, group *g, int index, int plane);

/* A sleeping band takes no stamps and touches no memory; waking makes up for that. */
void wake_band(const image *im, group *g, int index, int plane);

#endif
