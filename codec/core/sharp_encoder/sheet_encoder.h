/* Encodes one sheet of the sharp layer. Python runs the sheets on threads. */
#ifndef BMMV_SHEET_ENCODER_H
#define BMMV_SHEET_ENCODER_H

#include "common/buffer.h"

typedef struct {
    const uint8_t *pixels;
    const uint8_t *photo_blocks; /* for each block of the image: whether the levels draw it */
    int32_t step;                /* between colours, in quarters of a sample; 0 keeps them all */
} sharp_source;

/* Codes one sheet into an empty buffer, whose bytes the caller releases. The stream starts after
   CODER_LEAD bytes, and lacks its length. */
bmmv_status BMMV_NATIVE(bmmv_sharp_encode)(const bmmv_header *header, int32_t index,
                                           const sharp_source *source, buffer *output);

#endif
