/* The forward transform. Each level's details come from that level's picture alone, because the
   next picture is just its block means. */
#ifndef BMMV_ANALYSIS_H
#define BMMV_ANALYSIS_H

#include "coefficients/image.h"

typedef struct {
    const uint8_t *pixels; /* the finer picture of level 1 */
    const float *finer;    /* that of any other level, as (channel, y, x) */
    float *means;          /* the coarser picture, to be written */
    float from_rgb[3][3];
    const struct sharp_cover *cover; /* null without a sharp layer */
} analysis_source;

/* Fills an open group's words and its part of the means, and notes each band's largest word. */
bool analyse(const image *im, const group *g, const analysis_source *source, uint16_t *largest);

#endif
