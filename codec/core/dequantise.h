/* Turns the bits that have been decoded into coefficients. */
#ifndef BMMV_DEQUANTISE_H
#define BMMV_DEQUANTISE_H

#include "image.h"
#include "lifting.h"

/* The reciprocal weights of a level's coefficients inside `held`. */
void fill_scales(const image *im, int level, box held, plane scales);

/* False, with nothing written, where the band has no significant coefficient in any area there. */
bool dequantise(const image *im, int level, int index, box held, plane scales, plane coefficients);

/* Turns `scales` into the size of the errors that the missing planes leave in the finer picture. */
void scales_to_noise(const image *im, int level, box held, plane scales);

#endif
