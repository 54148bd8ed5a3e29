/* Decides how much an error matters at each pixel of a sheet. Nothing here is part of the format.
 */
#ifndef BMMV_SHARP_IMPORTANCE_H
#define BMMV_SHARP_IMPORTANCE_H

#include "sharp/encoder_goals.h"

/* Makes the flat areas and the transparent ones EXACT. */
void mark_flat_areas(const pixel_goals *goals, const sheet *s);

/* Fills in the importances that are not EXACT. False when memory runs out. */
bool weigh_pixels(const pixel_goals *goals, const sheet *s);

#endif
