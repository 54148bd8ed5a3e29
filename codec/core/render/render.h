/* Draws a rectangle of the picture from the coefficients that have been decoded. */
#ifndef BMMV_RENDER_H
#define BMMV_RENDER_H

#include "coefficients/image.h"

/* False when memory runs out. Several threads may draw at once. */
bool render(const image *im, int reduction, box rect, int channels, uint8_t *pixels);

#endif
