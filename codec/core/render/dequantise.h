/* Turns the bits that have been decoded into coefficients. */
#ifndef BMMV_DEQUANTISE_H
#define BMMV_DEQUANTISE_H

#include "coefficients/image.h"
#include "render/lifting.h"

/* The reciprocal weights of a level's coefficients inside `held`. */
void fill_scales(const image *im, int level, box held, raster scales);

/* False, with nothing written, where the band has no significant coefficient in any area there. */
bool dequantise(const image *im, int level, int index, box held, raster scales,
                raster coefficients);

typedef enum { FOR_FILTER, FOR_ALPHA } noise_use;

/* The size of the errors that the missing planes leave in each block of the finer picture, twice
   over along each row. False, with nothing written, where it is 0 throughout. */
bool fill_noise(const image *im, int level, box pairs, raster scales, noise_use use, raster noise);

#endif
