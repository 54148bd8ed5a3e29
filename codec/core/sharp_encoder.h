/* The encoder's steps for the sharp layer. Python runs the sheets on threads. */
#ifndef BMMV_SHARP_ENCODER_H
#define BMMV_SHARP_ENCODER_H

#include "buffer.h"

/* The encoder chooses between the layer and the levels for blocks of this many halvings. */
enum { CHOICE_SHIFT = 4, CHOICE_SIDE = 1 << CHOICE_SHIFT };

typedef struct {
    const uint8_t *pixels;
    const uint8_t *photo_blocks; /* for each block of the image: whether the levels draw it */
    int32_t step;                /* between colours, in quarters of a sample; 0 keeps them all */
} sharp_source;

/* Codes one sheet into an empty buffer, whose bytes the caller releases. The stream starts after
   CODER_LEAD bytes, and lacks its length. */
bmmv_status BMMV_NATIVE(bmmv_sharp_encode)(const bmmv_header *header, int32_t index,
                                           const sharp_source *source, buffer *output);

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
void BMMV_NATIVE(bmmv_sharp_survey)(const bmmv_header *header, const uint8_t *pixels,
                                    int32_t spacing, block_traits *traits);

#endif
