/* What the encoder wants of each pixel of a sheet, and how much of that it gives up to save bits.
   Nothing here is part of the format. */
#ifndef BMMV_SHARP_ENCODER_GOALS_H
#define BMMV_SHARP_ENCODER_GOALS_H

#include "sharp/encoder_tuning.h"
#include "sharp/sheet.h"

/* An importance multiplies a pixel's error. EXACT allows none. */
enum { PLAIN_IMPORTANCE = 4, EXACT = 255 };

/* Planes are laid out like the sheet's pixels. */
typedef struct {
    colour *originals;
    colour *targets; /* the palette's nearest colours */
    uint8_t *importances;
    int bit_price; /* the error, times its importance, that one bit is worth */
} pixel_goals;

/* All that is fully transparent gets the one colour `clear`. */
INLINE void read_colours(const uint8_t *pixels, int channels, int count, colour clear,
                         colour *colours) {
    for (int x = 0; x < count; x++, pixels += channels) {
        colour alpha = channels % 2 ? 255 : pixels[channels - 1];
        colour rgb = channels < 3 ? pixels[0] * 0x010101u
                                  : (colour)(pixels[0] | pixels[1] << 8 | pixels[2] << 16);
        colours[x] = alpha ? rgb | alpha << 8 * ALPHA : clear;
    }
}

/* Luma and two chromas as they show over grey, and alpha. All are in quarters of a sample. */
typedef struct {
    int luma, red, blue, alpha;
} luma_chroma;

INLINE luma_chroma luma_chroma_of(colour c) {
    int red = sample_of(c, RED), green = sample_of(c, GREEN), blue = sample_of(c, BLUE);
    int luma = (5 * red + 9 * green + 2 * blue) / 4, alpha = sample_of(c, ALPHA);
    luma_chroma l = {luma - 512, 4 * red - luma, 4 * blue - luma, 4 * alpha};
    /* Set apart, so that what was opaque stays so. */
    if (alpha == 255) return (luma_chroma){l.luma, l.red, l.blue, l.alpha + 160};
    return (luma_chroma){l.luma * alpha / 255, l.red * alpha / 255, l.blue * alpha / 255, l.alpha};
}

/* In sixteenths of a squared sample. */
INLINE int colour_error(luma_chroma a, luma_chroma b) {
    int luma = a.luma - b.luma, red = a.red - b.red, blue = a.blue - b.blue,
        alpha = a.alpha - b.alpha;
    return luma * luma + (RED_WEIGHT * red * red + BLUE_WEIGHT * blue * blue) / 32 +
           alpha * alpha / 4;
}

/* The sum of the errors in shade at some pixels before this one. */
INLINE int drift_at(const pixel_goals *goals, const sheet *s, int at) {
    int steps[6] = {1, 2, 4, s->stride, 2 * s->stride, s->stride - 2}, drift = 0;
    UNROLLED for (int i = 0; i < 6; i++) {
        colour original = goals->originals[at - steps[i]];
        drift += s->shades[at - steps[i]] - shade_of(original);
    }
    return drift;
}

/* Whether the pixel takes this colour in place of its target, to save these 256ths of a bit. */
INLINE bool settles_for(const pixel_goals *goals, const sheet *s, int at, colour offered,
                        int saving) {
    colour target = goals->targets[at];
    if (offered == target) return true;
    if (goals->importances[at] == EXACT || offered == THROUGH) return false;
    luma_chroma original = luma_chroma_of(goals->originals[at]);
    int loss = colour_error(original, luma_chroma_of(offered)) -
               colour_error(original, luma_chroma_of(target));
    /* Errors that agree add up to a stain, which shows far more than noise does. */
    loss += STAIN_WEIGHT * most((shade_of(offered) - shade_of(target)) * drift_at(goals, s, at), 0);
    return (int64_t)loss * goals->importances[at] * 256 <= (int64_t)saving * goals->bit_price;
}

#endif
