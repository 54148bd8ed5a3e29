/* The default method's part of the header, and the scales that follow from it. */
#ifndef BMMV_PARAMETERS_H
#define BMMV_PARAMETERS_H

#include "container/areas.h"

enum { MAX_CHANNELS = 4, ORIENTATIONS = 3, MAX_BANDS = MAX_CHANNELS * ORIENTATIONS };
enum { HIGH_IN_X, HIGH_IN_Y, DIAGONAL };
enum { GAIN_LEVELS = 6, GAIN_COUNT = GAIN_LEVELS + 2, ROI_PLANES = 3 };

/* Grey and alpha samples are 128 + this times their channel, on the scale of a colour's luma. */
#define GREY_SCALE 0.578125f

typedef struct {
    int channels, colours; /* alpha follows the one or three colours */
    bool lossless, has_roi, thrifty;
    int block_shift;  /* weight blocks have sides of 2 to this power; 0 without a weight map */
    int filter_plane; /* the filter fades out as the file gets through this plane */
    float means[MAX_CHANNELS];
    int gains[MAX_CHANNELS][GAIN_COUNT]; /* in quarter octaves */
    float to_rgb[3][3];
    box roi;
} parameters;

/* What a header can name with one flag, to save a tiny preview their bytes: colour axes and three
   colours' gains, and then the gains that the flag names in a thrifty file. */
enum { MATRIX_BYTES = 9, COLOUR_GAIN_BYTES = 3 * GAIN_COUNT / 2 };
const uint8_t *BMMV_NATIVE(bmmv_standard_weights)(void);

bool parameters_read(parameters *p, const bmmv_header *header);

INLINE bool is_chroma(const parameters *p, int channel) { return channel && channel < p->colours; }

/* The plane of a band's lowest bit. Bands count as 3 * channel + orientation. */
int band_floor(const parameters *p, int level, int band);

/* The weight of a band in quarter octaves. */
int band_gain(const parameters *p, int level, int band);

/* The norm of a band's synthesis filter. */
float band_norm(int level, int orientation);

/* The coefficient that a magnitude of 1 stands for, before block and region weights. */
float band_unit(const parameters *p, int level, int band);

#endif
