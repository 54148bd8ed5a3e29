#include "colour.h"

#include "lifting.h"

/* Alpha within this many times the noise of either end is taken to be at that end, so that
   ringing neither clouds what is clear nor thins what is opaque. */
#define ALPHA_SNAP 3.0f
#define MAX_ALPHA_SNAP 48.0f

INLINE uint32_t to_byte(float centred) {
    return (uint32_t)(int)clamp_float(centred + 128.5f, 0, 255);
}

static void to_rgb(const parameters *p, float *restrict first, float *restrict second,
                   float *restrict third, int count) {
    if (p->lossless) {
        EACH_PADDED(x, count) {
            float green = first[x] - luma_above_green(second[x], third[x]);
            first[x] = green + second[x], second[x] = green, third[x] += green;
        }
        return;
    }
    float m[3][3];
    __builtin_memcpy(m, p->to_rgb, sizeof m);
    EACH_PADDED(x, count) {
        float a = first[x], b = second[x], c = third[x];
        first[x] = m[0][0] * a + m[0][1] * b + m[0][2] * c;
        second[x] = m[1][0] * a + m[1][1] * b + m[1][2] * c;
        third[x] = m[2][0] * a + m[2][1] * b + m[2][2] * c;
    }
}

static void snap_alpha(float *restrict alpha, const float *restrict noise, float reach, int count) {
    EACH_PADDED(x, count) {
        float snap = clamp_float(noise[x] * reach, 0, MAX_ALPHA_SNAP);
        float value = alpha[x];
        alpha[x] = value - clamp_float(2 * snap - (value + 128), 0, snap) +
                   clamp_float(2 * snap - (127 - value), 0, snap);
    }
}

void write_pixels(const parameters *p, float *const rows[MAX_CHANNELS], const float *noise,
                  int count, int channels, uint8_t *restrict pixels) {
    float scale = p->lossless ? 1 : GREY_SCALE;
    bool colour = p->colours == 3, has_alpha = p->channels > p->colours;
    if (colour) to_rgb(p, rows[0], rows[1], rows[2], count);
    else
        EACH_PADDED(x, count) rows[0][x] *= scale;
    if (has_alpha)
        EACH_PADDED(x, count) rows[p->colours][x] *= scale;
    if (noise)
        snap_alpha(rows[p->colours], noise, ALPHA_SNAP * quarter_octaves(-p->gains[p->colours][0]),
                   count);

    const float *red = rows[0], *green = rows[colour], *blue = rows[2 * colour];
    const float *alpha = rows[p->channels - 1];
    if (channels == 4 || ONLY_RGBA) {
        uint32_t opaque = has_alpha ? 0 : 255;
        VECTORISED for (int x = 0; x < count; x++) {
            uint32_t pixel = to_byte(red[x]) | to_byte(green[x]) << 8 | to_byte(blue[x]) << 16 |
                             (to_byte(alpha[x]) | opaque) << 24;
            __builtin_memcpy(pixels + 4 * x, &pixel, sizeof pixel);
        }
    } else if (channels == 3) {
        for (int x = 0; x < count; x++) {
            pixels[3 * x] = (uint8_t)to_byte(red[x]);
            pixels[3 * x + 1] = (uint8_t)to_byte(green[x]);
            pixels[3 * x + 2] = (uint8_t)to_byte(blue[x]);
        }
    } else {
        for (int channel = 0; channel < channels; channel++)
            for (int x = 0; x < count; x++)
                pixels[channels * x + channel] = (uint8_t)to_byte(rows[channel][x]);
    }
}
