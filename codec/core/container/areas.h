/* How the levels of a picture divide into areas, and which stream holds each. */
#ifndef BMMV_AREAS_H
#define BMMV_AREAS_H

#include "common/base.h"

enum {
    MAX_LEVELS = 20,
    S2_LEVEL = 3, /* level 1 is S4, and S1 is every level above this one */
    PREDICTION_REACH = 2,
    FILTER_REACH = 2,
};

/* Level n turns the picture halved n times into the picture halved n - 1 times. */
typedef struct {
    int width, height; /* in coefficients */
    int area_width, area_height, columns, rows;
    int first_group; /* a group is one area of one level; they count from the coarsest level */
} level_grid;

typedef struct {
    int levels;
    int base_level; /* stream 0 holds this level and all above it; each other stream, one group */
    int group_count, stream_count;
    level_grid level[MAX_LEVELS + 1]; /* level 0 has only the picture's width and height */
} pyramid;

void pyramid_init(pyramid *p, const bmmv_header *header);

INLINE box level_box(const pyramid *p, int level) {
    return (box){0, 0, p->level[level].width, p->level[level].height};
}
INLINE int group_at(const level_grid *grid, int column, int row) {
    return grid->first_group + row * grid->columns + column;
}
INLINE int stream_of_group(const pyramid *p, int group) {
    return most(0, group - (p->levels - p->base_level));
}

/* The columns and rows of the areas that hold these coefficients. */
box areas_under(const level_grid *grid, box coefficients);

/* The coefficients of a level, and the coarser picture, that part of its finer picture needs. */
box support_of(const pyramid *p, int level, box finer);

/* Fills in the header's area size and stream count. */
void BMMV_NATIVE(bmmv_divide)(bmmv_header *header);

/* Sets each stream's entry to its level where a rectangle of the reduced picture needs it. A sheet
   of the sharp layer counts as level 1. */
void BMMV_NATIVE(bmmv_needed_streams)(const bmmv_header *header, uint32_t reduction,
                                      const bmmv_rect *rect, uint8_t *levels);

#endif
