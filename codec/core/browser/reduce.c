/* Lanczos reduction for the viewer, because a browser's own scaling blurs and aliases. */
#include "common/base.h"

typedef float colour __attribute__((vector_size(16)));
typedef int32_t whole_colour __attribute__((vector_size(16)));
typedef uint8_t pixel __attribute__((vector_size(4)));

enum { LOBES = 3, ALPHA = 3 };

/* sin(pi x) / (pi x) as Euler's product. The last factor stands for all that are left out. */
static float sinc(float x) {
    enum { FACTORS = 24 };
    float product = 1;
#pragma clang loop unroll(disable)
    for (float k = 1; k <= FACTORS; k++) product *= 1 - x * x / (k * k);
    return product / (1 + x * x / FACTORS);
}

/* The samples of a side that make one sample of the shorter side. */
typedef struct {
    int first, count;
} span;

__attribute__((noinline)) static span weigh(int index, int from, int to, float *weights) {
    float step = (float)from / (float)to, centre = ((float)index + 0.5f) * step, sum = 0;
    int first = most(0, (int)(centre - LOBES * step + 0.5f));
    int count = least(from, (int)(centre + LOBES * step + 0.5f)) - first;
    for (int i = 0; i < count; i++) {
        float x = ((float)(first + i) + 0.5f - centre) / step;
        sum += weights[i] = sinc(x) * sinc(x / LOBES);
    }
#pragma clang loop vectorize(disable)
    for (int i = 0; i < count; i++) weights[i] /= sum;
    return (span){first, count};
}

/* Replaces packed RGBA with a smaller picture. False, with the pixels untouched, if the size is the
   same or memory runs out. */
bool BMMV_EXPORT(bmmv_reduce)(pixel *pixels, int width, int height, int new_width, int new_height) {
    if (new_width == width && new_height == height) return false;
    int taps = 2 * LOBES * most(width / new_width + 1, height / new_height + 1) + 1;
    size_t words = (size_t)(4 * width + (new_width + 1) * (taps + 2) + new_width * new_height);
    colour *row = allocate_array(words, 4);
    if (!row) return false;
    span *spans = (span *)(row + width);
    float *across = (float *)(spans + new_width), *down = across + new_width * taps;
    pixel *result = (pixel *)(down + taps), *next = result;

    for (int x = 0; x < new_width; x++) spans[x] = weigh(x, width, new_width, across + x * taps);
    for (int y = 0; y < new_height; y++) {
        span rows = weigh(y, height, new_height, down);
        for (int x = 0; x < width; x++) {
            const pixel *source = pixels + rows.first * width + x;
            colour sum = {0};
            for (int i = 0; i < rows.count; i++, source += width) {
                /* Weighted by alpha, so that hidden colours do not bleed into visible ones. */
                colour value = __builtin_convertvector(*source, colour);
                float weight = down[i] * value[ALPHA];
                value[ALPHA] = 1;
                sum += value * weight;
            }
            row[x] = sum;
        }
        for (int x = 0; x < new_width; x++) {
            colour sum = {0};
            for (int i = 0; i < spans[x].count; i++)
                sum += row[spans[x].first + i] * across[x * taps + i];
            colour straight = sum / sum[ALPHA];
            straight[ALPHA] = sum[ALPHA];
            whole_colour whole = __builtin_wasm_trunc_saturate_s_i32x4_f32x4(straight + 0.5f);
            whole = __builtin_elementwise_max(whole, (whole_colour){0});
            whole = __builtin_elementwise_min(whole, (whole_colour){255, 255, 255, 255});
            *next++ = __builtin_convertvector(whole, pixel);
        }
    }
    __builtin_memcpy(pixels, result, (size_t)(new_width * new_height) * sizeof *pixels);
    bmmv_release(row);
    return true;
}
