#include "render/filter.h"

/* Luma's correction is a sum of clipped mixtures of the differences to twelve neighbours: small
   differences are ringing, large ones are edges. Chroma's also follows luma, by their local
   regression. Every term is bounded by the noise, so the filter fades out as the file goes on. */
enum { NEIGHBOURS = 12, MIXTURES = 8, CHROMA_NEIGHBOURS = 8, FILTER_LEVELS = 4 };

#include "render/trained_filters.h"

/* Differences from a sample to its neighbours, mirrored so that +1 on each axis is its own pair's
   mate. Rows come mirrored by the sign of `down`. */
INLINE void differences_around(const float *row, ptrdiff_t x, ptrdiff_t down, int count,
                               floats *differences) {
    static const int8_t places[NEIGHBOURS][2] = {{1, 0}, {-1, 0}, {0, 1},  {0, -1},
                                                 {1, 1}, {-1, 1}, {1, -1}, {-1, -1},
                                                 {2, 0}, {-2, 0}, {0, 2},  {0, -2}};
    UNROLLED for (int i = 0; i < count; i++) {
        const float *at = row + x + places[i][1] * down;
        differences[i] =
            by_parity(x, floats_load(at + places[i][0]), floats_load(at - places[i][0])) -
            floats_load(row + x);
    }
}

/* Rows start at an even column. */
static void filter_luma_row(const float *drawn, ptrdiff_t down, const float *noise, float scale,
                            const floats *weights, int count, float *out) {
    EACH_PADDED(x, count) {
        floats differences[NEIGHBOURS], limit = floats_load(noise + x) * scale,
                                        sum = floats_load(drawn + x);
        differences_around(drawn, x, down, NEIGHBOURS, differences);
        for (int m = 0; m < MIXTURES; m++) {
            const floats *w = weights + m * (NEIGHBOURS + 1);
            floats mixture = w[0] * differences[0];
            UNROLLED for (int i = 1; i < NEIGHBOURS; i++) mixture += w[i] * differences[i];
            sum += w[NEIGHBOURS] * floats_clipped(mixture, limit);
        }
        floats_store(out + x, sum);
    }
}

/* Both chromas at once, since they share what they take from luma. */
static void filter_chroma_rows(const raster drawn[3], ptrdiff_t at, ptrdiff_t down,
                               const float *noise, const float scales[3], const floats *w,
                               int count, const raster out[3]) {
    EACH_PADDED(x, count) {
        floats differences[CHROMA_NEIGHBOURS], guides[CHROMA_NEIGHBOURS];
        floats luma_limit = floats_load(noise + x) * scales[0];
        floats detail = w[3 * CHROMA_NEIGHBOURS] * (floats_load(out[0].samples + at + x) -
                                                    floats_load(drawn[0].samples + at + x));
        floats variance = 8 * luma_limit * luma_limit + 0x1p-16f;
        differences_around(drawn[0].samples + at, x, down, CHROMA_NEIGHBOURS, guides);
        UNROLLED for (int i = 0; i < CHROMA_NEIGHBOURS; i++) {
            detail += w[3 * i + 2] * guides[i];
            variance += guides[i] * guides[i];
        }
        for (int channel = 1; channel < 3; channel++) {
            floats limit = floats_load(noise + x) * scales[channel];
            floats sum = floats_load(drawn[channel].samples + at + x), linear = 0, covariance = 0;
            differences_around(drawn[channel].samples + at, x, down, CHROMA_NEIGHBOURS,
                               differences);
            UNROLLED for (int i = 0; i < CHROMA_NEIGHBOURS; i++) {
                linear += w[3 * i] * differences[i];
                sum += w[3 * i + 1] * floats_clipped(differences[i], limit);
                covariance += differences[i] * guides[i];
            }
            floats_store(out[channel].samples + at + x,
                         sum + floats_clipped(linear + detail * covariance / variance, limit));
        }
    }
}

/* Takes its mean out of each block's correction: the coarser picture already has that right. */
static void keep_means(const float *drawn, ptrdiff_t stride, int pairs, float *upper) {
    float *lower = upper + stride;
    EACH_PADDED(pair, pairs) {
        const float *above = drawn + 2 * pair, *below = above + stride;
        floats before = (floats_firsts(above) + floats_firsts(below)) +
                        (floats_seconds(above) + floats_seconds(below));
        floats top_left = floats_firsts(upper + 2 * pair),
               top_right = floats_seconds(upper + 2 * pair);
        floats left = floats_firsts(lower + 2 * pair), right = floats_seconds(lower + 2 * pair);
        floats drift = ((top_left + left) + (top_right + right) - before) * 0.25f;
        floats_store_pairs(upper + 2 * pair, top_left - drift, top_right - drift);
        floats_store_pairs(lower + 2 * pair, left - drift, right - drift);
    }
}

void filter_level(const parameters *p, int level, box pairs, const raster drawn[], raster noise,
                  const raster filtered[]) {
    int set = least(level, FILTER_LEVELS) - 1, left = 2 * pairs.left, count = 2 * box_width(pairs);
    floats luma[MIXTURES * (NEIGHBOURS + 1)], chroma[3 * CHROMA_NEIGHBOURS + 1];
    for (int i = 0; i < COUNT(luma); i++)
        luma[i] =
            trained_luma_filters[set][i] / (i % (NEIGHBOURS + 1) < NEIGHBOURS ? 64.0f : 256.0f);
    for (int i = 0; i < COUNT(chroma); i++) chroma[i] = trained_chroma_filters[set][i] / 256.0f;
    float scales[MAX_CHANNELS];
    for (int channel = 0; channel < p->channels; channel++)
        scales[channel] = quarter_octaves(-band_gain(p, level, channel * ORIENTATIONS));
    /* Every raster has the same corner and stride. */
    ptrdiff_t stride = drawn->stride;
    for (int top = pairs.top; top < pairs.bottom; top++) {
        const float *noise_row = raster_at(noise, left, top);
        ptrdiff_t start = raster_at(*drawn, left, 2 * top) - drawn->samples;
        for (int channel = 0; channel < p->channels; channel++) {
            for (int row = 0; row < 2; row++) {
                ptrdiff_t at = start + row * stride, down = row ? -stride : stride;
                if (!is_chroma(p, channel))
                    filter_luma_row(drawn[channel].samples + at, down, noise_row, scales[channel],
                                    luma, count, filtered[channel].samples + at);
                else if (channel == 1)
                    filter_chroma_rows(drawn, at, down, noise_row, scales, chroma, count, filtered);
            }
            keep_means(drawn[channel].samples + start, stride, box_width(pairs),
                       filtered[channel].samples + start);
        }
    }
}
