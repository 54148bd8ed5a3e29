/* Measures blocks, so that Python can tell photos from text and drawings. */
#ifndef BMMV_BLOCK_TRAITS_H
#define BMMV_BLOCK_TRAITS_H

#include "common/base.h"

/* The encoder chooses between the layer and the levels for blocks of this many halvings. */
enum { PHOTO_BLOCK_SHIFT = 4, PHOTO_BLOCK_SIDE = 1 << PHOTO_BLOCK_SHIFT };

/* What one block looks like. Counts are in 256ths of its pixels. */
typedef struct {
    uint16_t repeats;  /* pixels with the colour of the one to the left or above */
    uint16_t ground;   /* pixels near the commonest shade */
    uint16_t hard;     /* pixels whose shade is far from the mean of two neighbours' */
    uint16_t shades;   /* how many different ones it has */
    uint16_t contrast; /* its lightest shade less its darkest */
    uint16_t activity; /* the mean step between shades, in 16ths */
} block_traits;

/* Describes every `spacing`-th block of every `spacing`-th row of blocks. */
void BMMV_NATIVE(bmmv_measure_blocks)(const bmmv_header *header, const uint8_t *pixels,
                                      int32_t spacing, block_traits *traits);

#endif
