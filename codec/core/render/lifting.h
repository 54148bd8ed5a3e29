/* The block-mean transform along one axis. A pair (a, b) becomes its mean, and its difference less
   what the neighbouring means predict. Lossless files round both to whole numbers. */
#ifndef BMMV_LIFTING_H
#define BMMV_LIFTING_H

#include "common/floats.h"
#include "container/areas.h"

/* Adding and then subtracting this rounds to a whole number; with 0 it does nothing. */
INLINE float rounder_for(bool lossless) { return lossless ? TO_NEAREST : 0; }

/* The formulas are macros, so that they serve single floats and vectors alike. */
#define ROUNDED(value, lean, rounder)                                                              \
    ((rounder) ? (value) + (lean) + (rounder) - (rounder) : (value))
#define PREDICTED_DIFFERENCE(second_before, before, after, second_after, rounder)                  \
    ROUNDED(0.34375f * ((before) - (after)) - 0.046875f * ((second_before) - (second_after)),      \
            -0.0f, rounder)

/* Lossless means round halves down along rows and up along columns. One fixed direction adds half
   the noise that ties to even would, and the two cancel in the block's mean. */
#define ALONG_ROWS -0.25f
#define ALONG_COLUMNS 0.25f

/* How far a pair's mean lies above its second sample. `share` is the first sample's part of it. */
#define MEAN_ABOVE_SECOND(difference, share, lean, rounder)                                        \
    ROUNDED((difference) * (share), lean, rounder)

/* The lossless colour transform: luma less green, from red less green and blue less green. */
#define LUMA_ABOVE_GREEN(red, blue) (((red) + (blue)) * 0.25f - 0.125f + TO_NEAREST - TO_NEAREST)

/* A half, except where the second sample is a block that the picture's edge cuts short.
   Lossless files always take a half. */
INLINE float first_share(int full_side, int level, int pair, float rounder) {
    if (rounder) return 0.5f;
    int block = 1 << (level - 1);
    return (float)block / (float)clamp(full_side - 2 * pair * block, block, 2 * block);
}

/* The index that stands in for one beyond either end: ... 1 0 | 0 1 ... */
INLINE int mirrored(int index, int count) {
    while (index < 0 || index >= count) index = index < 0 ? -1 - index : 2 * count - 1 - index;
    return index;
}

/* A rectangle of samples, from its corner on. */
typedef struct {
    float *samples;
    int left, top;
    ptrdiff_t stride;
} raster;

/* Each row has room for a padded loop to run past the box, two samples at a time. */
INLINE raster raster_over(float *samples, box extent) {
    return (raster){samples, extent.left, extent.top, box_width(extent) + 2 * PADDING};
}

INLINE float *raster_at(raster p, int x, int y) {
    return p.samples + (y - p.top) * p.stride + (x - p.left);
}

/* Fills what `wanted` has outside the picture with the picture's mirror image. */
static inline void raster_mirror(raster p, box wanted, box picture) {
    box inside = box_overlap(wanted, picture);
    bool sides = wanted.left < 0 || wanted.right > picture.right;
    for (int y = inside.top; sides && y < inside.bottom; y++) {
        for (int x = wanted.left; x < 0; x++)
            *raster_at(p, x, y) = *raster_at(p, mirrored(x, picture.right), y);
        for (int x = inside.right; x < wanted.right; x++)
            *raster_at(p, x, y) = *raster_at(p, mirrored(x, picture.right), y);
    }
    for (int y = wanted.top; y < wanted.bottom; y++)
        if (y < 0 || y >= picture.bottom)
            __builtin_memcpy(raster_at(p, wanted.left, y),
                             raster_at(p, wanted.left, mirrored(y, picture.bottom)),
                             (size_t)box_width(wanted) * sizeof(float));
}

#endif
