#include "filter.h"

#include "floats.h"

/* Luma's correction is a sum of clipped mixtures of the steps to twelve neighbours: small steps
   are ringing, large ones are edges. Chroma's also follows luma, by their local regression.
   Every term is bounded by the noise, so the filter fades out as the file goes on. */
enum { NEIGHBOURS = 12, MIXTURES = 8, CHROMA_NEIGHBOURS = 8, FILTER_LEVELS = 4 };

#include "trained_filters.h"

/* Steps from a sample to its neighbours, mirrored so that +1 on each axis is its own pair's mate.
   Rows come mirrored by the sign of `down`. */
INLINE void steps_around(const float *row, ptrdiff_t x, ptrdiff_t down, int count, floats *steps) {
    static const int8_t places[NEIGHBOURS][2] = {{1, 0}, {-1, 0}, {0, 1},  {0, -1},
                                                 {1, 1}, {-1, 1}, {1, -1}, {-1, -1},
                                                 {2, 0}, {-2, 0}, {0, 2},  {0, -2}};
    UNROLLED for (int i = 0; i < count; i++) {
        const float *at = row + x + places[i][1] * down;
        steps[i] = by_parity(x, floats_load(at + places[i][0]), floats_load(at - places[i][0])) -
                   floats_load(row + x);
    }
}

/* Rows start at an even column. */
static void filter_luma_row(const float *drawn, ptrdiff_t down, const float *noise, float scale,
                            const floats *weights, int count, float *out) {
    for (ptrdiff_t x = 0; x < count; x += WIDTH) {
        floats steps[NEIGHBOURS], limit = floats_load(noise + x) * scale,
                                  sum = floats_load(drawn + x);
        steps_around(drawn, x, down, NEIGHBOURS, steps);
        for (int m = 0; m < MIXTURES; m++) {
            const floats *w = weights + m * (NEIGHBOURS + 1);
            floats mixture = w[0] * steps[0];
            UNROLLED for (int i = 1; i < NEIGHBOURS; i++) mixture += w[i] * steps[i];
            sum += w[NEIGHBOURS] * floats_clipped(mixture, limit);
        }
        floats_store(out + x, sum);
    }
}

static void filter_chroma_row(const float *drawn, const float *luma, const float *better_luma,
                              ptrdiff_t down, const float *noise, float scale, float luma_scale,
                              const floats *w, int count, float *out) {
    for (ptrdiff_t x = 0; x < count; x += WIDTH) {
        floats steps[CHROMA_NEIGHBOURS], guides[CHROMA_NEIGHBOURS];
        floats limit = floats_load(noise + x) * scale,
               luma_limit = floats_load(noise + x) * luma_scale;
        steps_around(drawn, x, down, CHROMA_NEIGHBOURS, steps);
        steps_around(luma, x, down, CHROMA_NEIGHBOURS, guides);
        floats sum = floats_load(drawn + x), linear = 0, covariance = 0;
        floats detail =
            w[3 * CHROMA_NEIGHBOURS] * (floats_load(better_luma + x) - floats_load(luma + x));
        floats variance = 8 * luma_limit * luma_limit + 0x1p-16f;
        for (int i = 0; i < CHROMA_NEIGHBOURS; i++) {
            linear += w[3 * i] * steps[i];
            sum += w[3 * i + 1] * floats_clipped(steps[i], limit);
            detail += w[3 * i + 2] * guides[i];
            covariance += steps[i] * guides[i];
            variance += guides[i] * guides[i];
        }
        floats_store(out + x, sum + floats_clipped(linear + detail * covariance / variance, limit));
    }
}

/* Takes its mean out of each block's correction: the coarser picture already has that right. */
static void keep_means(const float *restrict drawn, ptrdiff_t stride, int pairs,
                       float *restrict upper, float *restrict lower) {
    EACH_PADDED(pair, pairs) {
        ptrdiff_t x = 2 * pair;
        float before = (drawn[x] + drawn[x + stride]) + (drawn[x + 1] + drawn[x + 1 + stride]);
        float drift = ((upper[x] + lower[x]) + (upper[x + 1] + lower[x + 1]) - before) * 0.25f;
        upper[x] -= drift, upper[x + 1] -= drift, lower[x] -= drift, lower[x + 1] -= drift;
    }
}

void filter_level(const parameters *p, int level, box pairs, const plane drawn[], plane noise,
                  const plane filtered[]) {
    int set = least(level, FILTER_LEVELS) - 1, left = 2 * pairs.left, count = 2 * box_width(pairs);
    floats luma[MIXTURES * (NEIGHBOURS + 1)], chroma[3 * CHROMA_NEIGHBOURS + 1];
    for (int i = 0; i < COUNT(luma); i++)
        luma[i] =
            trained_luma_filters[set][i] / (i % (NEIGHBOURS + 1) < NEIGHBOURS ? 64.0f : 256.0f);
    for (int i = 0; i < COUNT(chroma); i++) chroma[i] = trained_chroma_filters[set][i] / 256.0f;
    float luma_scale = quarter_octaves(-band_gain(p, level, 0));
    for (int top = 2 * pairs.top; top < 2 * pairs.bottom; top += 2) {
        const float *noise_row = plane_at(noise, left, top / 2);
        for (int channel = 0; channel < p->channels; channel++) {
            float scale = quarter_octaves(-band_gain(p, level, channel * ORIENTATIONS));
            ptrdiff_t stride = drawn[channel].stride;
            for (int y = top; y < top + 2; y++) {
                const float *from = plane_at(drawn[channel], left, y);
                float *out = plane_at(filtered[channel], left, y);
                ptrdiff_t down = y & 1 ? -stride : stride;
                if (is_chroma(p, channel))
                    filter_chroma_row(from, plane_at(drawn[0], left, y),
                                      plane_at(filtered[0], left, y), down, noise_row, scale,
                                      luma_scale, chroma, count, out);
                else filter_luma_row(from, down, noise_row, scale, luma, count, out);
            }
            keep_means(plane_at(drawn[channel], left, top), stride, box_width(pairs),
                       plane_at(filtered[channel], left, top),
                       plane_at(filtered[channel], left, top + 1));
        }
    }
}
