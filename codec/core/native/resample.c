/* Scales a picture by weights that the caller gives: first down the columns, then along the rows.
   No sum mixes lanes, so every build gives the same pixels. */
#include "common/base.h"

/* Output sample i is the sum of `taps` input samples from starts[i] on, times its row of weights.
 */
typedef struct {
    const int32_t *starts;
    const float *weights;
    int32_t count, taps;
} bmmv_axis;

/* Rows share the weights of the second half, and their sums hide each other's latency. */
enum { ROWS = 4, RUN = 32, PIXEL = 4 };

typedef float run __attribute__((ext_vector_type(RUN), aligned(4), may_alias));
typedef uint8_t run_bytes __attribute__((ext_vector_type(RUN), aligned(1), may_alias));
typedef float pixel __attribute__((ext_vector_type(PIXEL), aligned(4), may_alias));
typedef int32_t pixel_ints __attribute__((ext_vector_type(PIXEL)));
typedef uint8_t pixel_bytes __attribute__((ext_vector_type(PIXEL)));

static void sum_columns(const uint8_t *top, ptrdiff_t stride, int samples, const float *weights,
                        int taps, float *sums) {
    int x = 0;
    for (; x + RUN <= samples; x += RUN) {
        run sum = 0;
        for (int tap = 0; tap < taps; tap++)
            sum += weights[tap] *
                   __builtin_convertvector(*(const run_bytes *)(top + tap * stride + x), run);
        *(run *)(sums + x) = sum;
    }
    for (; x < samples; x++) {
        sums[x] = 0;
        for (int tap = 0; tap < taps; tap++) sums[x] += weights[tap] * top[tap * stride + x];
    }
}

/* Colours count by their alpha, so that what is hidden does not show at an edge. */
INLINE void sum_columns_by_alpha(const uint8_t *top, ptrdiff_t stride, int samples, int channels,
                                 const float *weights, int taps, float *restrict sums) {
    __builtin_memset(sums, 0, (size_t)samples * sizeof *sums);
    for (int tap = 0; tap < taps; tap++, top += stride)
        for (int x = 0; x < samples; x += channels) {
            float alpha = weights[tap] * top[x + channels - 1];
            UNROLLED for (int i = 0; i < channels - 1; i++) sums[x + i] += alpha * top[x + i];
            sums[x + channels - 1] += alpha;
        }
}

INLINE void store_pixel(pixel sum, int channels, uint8_t *out) {
    if (channels % 2 == 0) {
        float alpha = sum[channels - 1];
        sum *= alpha >= 0.5f ? 1 / alpha : 0;
        sum[channels - 1] = alpha;
    }
    sum += 0.5f;
    sum = sum > 0 ? sum : 0;
    sum = sum < 255 ? sum : 255;
    pixel_ints whole = __builtin_convertvector(sum, pixel_ints);
    pixel_bytes bytes = __builtin_convertvector(whole, pixel_bytes);
    __builtin_memcpy(out, &bytes, (size_t)channels);
}

/* A vector holds a whole pixel. Lanes past its channels see the next pixel, and are dropped. */
INLINE void sum_rows(const float *rows, size_t stride, int count, int channels,
                     const bmmv_axis *across, uint8_t *out) {
    const float *weights = across->weights;
    int taps = across->taps, width = across->count;
    for (int x = 0; x < width; x++, weights += taps) {
        const float *at = rows + across->starts[x] * channels;
        pixel sums[ROWS] = {0};
        for (int tap = 0; tap < taps; tap++, at += channels)
            UNROLLED for (int row = 0; row < ROWS; row++) sums[row] +=
                weights[tap] * *(const pixel *)(at + row * stride);
        UNROLLED for (int row = 0; row < ROWS; row++) if (row < count)
            store_pixel(sums[row], channels, out + (row * width + x) * channels);
    }
}

INLINE void scale(const uint8_t *pixels, ptrdiff_t stride, int samples, int channels,
                  const bmmv_axis *across, const bmmv_axis *down, float *rows, uint8_t *out) {
    for (int y = 0; y < down->count; y += ROWS) {
        int count = least(ROWS, down->count - y);
        for (int row = 0; row < count; row++) {
            const uint8_t *top = pixels + down->starts[y + row] * stride;
            const float *weights = down->weights + (ptrdiff_t)(y + row) * down->taps;
            float *sums = rows + row * (samples + PIXEL);
            if (channels % 2) sum_columns(top, stride, samples, weights, down->taps, sums);
            else sum_columns_by_alpha(top, stride, samples, channels, weights, down->taps, sums);
        }
        sum_rows(rows, (size_t)(samples + PIXEL), count, channels, across,
                 out + (ptrdiff_t)y * across->count * channels);
    }
}

/* `stride` is the bytes from one row of `pixels` to the next. Rows of `out` are packed. */
bmmv_status BMMV_NATIVE(bmmv_resample)(const uint8_t *pixels, int32_t stride, int32_t width,
                                       int32_t channels, const bmmv_axis *across,
                                       const bmmv_axis *down, uint8_t *out) {
    int samples = width * channels;
    float *rows = allocate_array((size_t)(ROWS * (samples + PIXEL)), sizeof *rows);
    if (!rows) return BMMV_NO_MEMORY;
    UNROLLED for (int known = 1; known <= PIXEL; known++) if (channels == known)
        scale(pixels, stride, samples, known, across, down, rows, out);
    bmmv_release(rows);
    return BMMV_OK;
}
