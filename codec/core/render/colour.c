#include "render/colour.h"

#include "render/lifting.h"

/* Alpha within this many times the noise of either end is taken to be at that end, so that
   ringing neither clouds what is clear nor thins what is opaque. */
#define ALPHA_SNAP 3.0f
#define MAX_ALPHA_SNAP 48.0f

INLINE ints to_byte(floats centred) {
    return CONVERTED(floats_clamped(centred + 128.5f, 0, 255), ints);
}

INLINE floats snapped(floats alpha, floats reach) {
    floats snap = floats_clamped(reach, 0, MAX_ALPHA_SNAP);
    return alpha - floats_clamped(2 * snap - (alpha + 128), 0, snap) +
           floats_clamped(2 * snap - (127 - alpha), 0, snap);
}

/* Leaves a row of RGBA pixels in the place of the first channel. */
static void to_rgba(const parameters *p, float *const rows[MAX_CHANNELS], const float *noise,
                    int count) {
    bool colour = p->colours == 3, lossless = p->lossless, has_alpha = p->channels > p->colours;
    float *first = rows[0], *second = rows[colour], *third = rows[2 * colour];
    const float *alpha = rows[p->channels - 1];
    float scale = lossless ? 1 : GREY_SCALE;
    float reach = ALPHA_SNAP * quarter_octaves(-p->gains[p->colours][0]);
    floats m[3][3];
    for (int i = 0; i < 9; i++) m[i / 3][i % 3] = p->to_rgb[i / 3][i % 3];
    EACH_PADDED(x, count) {
        floats a = floats_load(first + x), b = floats_load(second + x), c = floats_load(third + x);
        floats red, green, blue;
        if (!colour) {
            red = green = blue = a * scale;
        } else if (lossless) {
            green = a - LUMA_ABOVE_GREEN(b, c);
            red = green + b, blue = green + c;
        } else {
            red = m[0][0] * a + m[0][1] * b + m[0][2] * c;
            green = m[1][0] * a + m[1][1] * b + m[1][2] * c;
            blue = m[2][0] * a + m[2][1] * b + m[2][2] * c;
        }
        ints cover = 255;
        if (has_alpha) {
            floats value = floats_load(alpha + x) * scale;
            cover = to_byte(noise ? snapped(value, floats_load(noise + x) * reach) : value);
        }
        /* The top byte is shifted as a signed one, which cannot overflow. */
        *(unaligned_ints *)(first + x) = to_byte(red) | to_byte(green) << 8 | to_byte(blue) << 16 |
                                         ((cover ^ 128) - 128) * (1 << 24);
    }
}

/* Drops the alpha of four pixels at a time, where bytes can be shuffled. Returns how many it did.
 */
INLINE int pack_rgb(const uint8_t *rgba, int count, uint8_t *pixels) {
    int x = 0;
#if (defined(__AVX2__) || defined(__ARM_NEON)) && !defined(BMMV_PLAIN)
    typedef uint8_t bytes __attribute__((vector_size(16), aligned(1), may_alias));
    for (; x + 6 <= count; x += 4) {
        bytes four = *(const bytes *)(rgba + 4 * x);
        *(bytes *)(pixels + 3 * x) =
            __builtin_shufflevector(four, four, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0);
    }
#else
    (void)rgba, (void)count, (void)pixels;
#endif
    return x;
}

void write_pixels(const parameters *p, float *const rows[MAX_CHANNELS], const float *noise,
                  int count, int channels, uint8_t *pixels) {
    to_rgba(p, rows, noise, count);
    pack_pixels((const uint8_t *)rows[0], count, channels, pixels);
}

void pack_pixels(const uint8_t *rgba, int count, int channels, uint8_t *pixels) {
    if (channels == 4 || ONLY_RGBA) {
        __builtin_memcpy(pixels, rgba, 4 * (size_t)count);
    } else if (channels == 3) {
        /* Each pixel but the last spills a byte, which the next one covers. */
        for (int x = pack_rgb(rgba, count, pixels); x < count - 1; x++)
            __builtin_memcpy(pixels + 3 * x, rgba + 4 * x, 4);
        __builtin_memcpy(pixels + 3 * (count - 1), rgba + 4 * (count - 1), 3);
    } else {
        for (int channel = 0; channel < channels; channel++)
            for (int x = 0; x < count; x++)
                pixels[channels * x + channel] = rgba[4 * x + 3 * channel];
    }
}
