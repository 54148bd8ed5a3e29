/* One level of the inverse transform. */
#ifndef BMMV_SYNTHESIS_H
#define BMMV_SYNTHESIS_H

#include "render/dequantise.h"

typedef struct {
    float *bands[ORIENTATIONS];
    float *rows; /* room for five rows of coefficients */
} synthesis_scratch;

/* Doubles one channel. `means` and `scales` reach PREDICTION_REACH beyond `pairs`, and `finer`
   covers both samples of every pair. */
void synthesise(const image *im, int level, int channel, box pairs, raster means, raster scales,
                const synthesis_scratch *scratch, raster finer);

#endif
