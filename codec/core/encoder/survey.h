/* Statistics that guide the encoder. Nothing here is part of the format. */
#ifndef BMMV_SURVEY_H
#define BMMV_SURVEY_H

#include "coefficients/image.h"

enum { MAX_PLANES = MAX_LEVELS + MAGNITUDE_BITS + 2 };

/* By the plane in which coefficients become significant. Errors are squared, and summed over the
   samples of the full-size picture. */
typedef struct {
    double counts[MAX_PLANES];
    double energies[MAX_PLANES]; /* the error while they are left out */
    double noises[MAX_PLANES];   /* the error once they are known down to plane 0 */
    double chroma_energies[MAX_PLANES], chroma_noises[MAX_PLANES]; /* chroma's part of those */
} plane_survey;

/* From a sample of the group's rows. */
void survey_group(const image *im, const group *g, plane_survey *survey);

/* For each cell of 8 x 8 pixels in the given rows: the mean of the luma and its variance. */
void BMMV_NATIVE(bmmv_measure_cells)(const uint8_t *pixels, uint32_t width, uint32_t height,
                                     uint32_t channels, uint32_t first_row, uint32_t end_row,
                                     float (*cells)[2]);

#endif
