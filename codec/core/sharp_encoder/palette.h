/* Merges a sheet's colours into few. Nothing here is part of the format. */
#ifndef BMMV_SHARP_PALETTE_H
#define BMMV_SHARP_PALETTE_H

#include "sharp/encoder_goals.h"

/* Gives each pixel that need not be exact a target from a palette whose colours lie about `step`
   quarters of a sample apart. Equal colours get equal targets, so that what repeated still does.
   False when memory runs out. */
bool choose_targets(const pixel_goals *goals, const sheet *s, int step);

#endif
