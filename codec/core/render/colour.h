/* Turns rows of channels into rows of pixels. */
#ifndef BMMV_COLOUR_H
#define BMMV_COLOUR_H

#include "container/parameters.h"

/* The browser has no use for other layouts, and its build is the smaller without them. */
#ifdef __wasm__
#define ONLY_RGBA true
#else
#define ONLY_RGBA false
#endif

/* Overwrites the rows. `noise` is the size of each pixel's error in alpha, or null.
   `channels` is the image's own count, or 4. */
void write_pixels(const parameters *p, float *const rows[MAX_CHANNELS], const float *noise,
                  int count, int channels, uint8_t *pixels);

/* Keeps the samples of each RGBA pixel that `channels` has room for. */
void pack_pixels(const uint8_t *rgba, int count, int channels, uint8_t *pixels);

#endif
