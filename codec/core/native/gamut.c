/* Converts pixels between two RGB colour spaces that share a curve. gamut.py makes the tables. */
#include "common/base.h"

enum { MATRIX_BITS = 14, FULL_LIGHT = 16383 };

/* `light` has 256 entries, and `signal`, its inverse, FULL_LIGHT + 1. Alpha is left as it is. */
void BMMV_NATIVE(bmmv_convert_colours)(uint8_t *pixels, size_t count, uint32_t channels,
                                       const int32_t *light, const int32_t *restrict matrix,
                                       const uint8_t *signal) {
    for (; count--; pixels += channels) {
        int32_t red = light[pixels[0]], green = light[pixels[1]], blue = light[pixels[2]];
        for (int i = 0; i < 3; i++) {
            const int32_t *row = matrix + 3 * i;
            int32_t sum = row[0] * red + row[1] * green + row[2] * blue + (1 << (MATRIX_BITS - 1));
            pixels[i] = signal[clamp(sum >> MATRIX_BITS, 0, FULL_LIGHT)];
        }
    }
}
