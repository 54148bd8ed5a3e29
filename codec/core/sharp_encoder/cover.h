/* Spares the levels the detail that the sharp layer is going to cover. */
#ifndef BMMV_SHARP_COVER_H
#define BMMV_SHARP_COVER_H

#include "coefficients/image.h"

typedef struct sharp_cover {
    /* For each corner of the blocks, row by row: the photo blocks above it and to its left. */
    const int32_t *photo_sums;
    float least_step; /* what S1 keeps under the layer, in samples of the 1/64 picture */
} sharp_cover;

/* Zeroes the words that no photo needs, but for S1's large ones, and notes the largest left. */
void mute_covered(const image *im, const group *g, const sharp_cover *cover, uint16_t *largest);

#endif
