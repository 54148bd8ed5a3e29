/* How a picture divides into the sharp layer's sheets. Each has one stream, after the levels'. */
#ifndef BMMV_SHEETS_H
#define BMMV_SHEETS_H

#include "common/base.h"

/* A sheet learns its letters afresh, so it is larger than an area. Its edges lie on those of the
   blocks of every reduction that draws it. */
enum { SHEET_SIDE = 2048, MAX_SHARP_REDUCTION = 7 };

/* The browser's smaller build leaves the layer out, and refuses a file that has one. */
#ifdef BMMV_WITHOUT_SHARP
#define SHARP_FEATURE 0
#else
#define SHARP_FEATURE BMMV_SHARP_LAYER
#endif

typedef struct {
    box whole;
    int width, height, columns, count;
} sheet_grid;

INLINE int sheet_side(int side) {
    int parts = (side + SHEET_SIDE - 1) / SHEET_SIDE;
    return halved((side + parts - 1) / parts, MAX_SHARP_REDUCTION) << MAX_SHARP_REDUCTION;
}

/* No sheets, if the file has no sharp layer. */
INLINE sheet_grid sheets_of(const bmmv_header *header) {
    if (!(header->features & SHARP_FEATURE)) return (sheet_grid){0};
    box whole = {0, 0, (int)header->width, (int)header->height};
    int width = sheet_side(whole.right), height = sheet_side(whole.bottom);
    int columns = (whole.right + width - 1) / width, rows = (whole.bottom + height - 1) / height;
    return (sheet_grid){whole, width, height, columns, columns * rows};
}

INLINE box sheet_place(const sheet_grid *grid, int index) {
    int left = index % grid->columns * grid->width, top = index / grid->columns * grid->height;
    return box_overlap((box){left, top, left + grid->width, top + grid->height}, grid->whole);
}

/* The part of a rectangle of the reduced picture that a sheet draws. */
INLINE box sheet_overlap(const sheet_grid *grid, int index, int reduction, box rect) {
    if (reduction > MAX_SHARP_REDUCTION) return (box){0};
    return box_overlap(box_halved(sheet_place(grid, index), reduction), rect);
}

#endif
