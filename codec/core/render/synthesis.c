#include "render/synthesis.h"

/* A mean's neighbours lie `spacing` apart. Along a row, both samples of each pair go to `firsts`.
 */
INLINE void split_pairs(const float *means, ptrdiff_t spacing, const float *details, float share,
                        int count, float *firsts, float *seconds, bool along_row, float rounder) {
    EACH_PADDED(x, count) {
        const float *mean = means + x;
        floats difference =
            floats_load(details + x) +
            PREDICTED_DIFFERENCE(floats_load(mean - 2 * spacing), floats_load(mean - spacing),
                                 floats_load(mean + spacing), floats_load(mean + 2 * spacing),
                                 rounder);
        floats second =
            floats_load(mean) -
            MEAN_ABOVE_SECOND(difference, share, along_row ? ALONG_ROWS : ALONG_COLUMNS, rounder);
        if (along_row) {
            floats_store_pairs(firsts + 2 * x, second + difference, second);
        } else {
            floats_store(firsts + x, second + difference);
            floats_store(seconds + x, second);
        }
    }
}

APART void split_column_pairs(const float *means, ptrdiff_t stride, const float *details,
                              float share, int count, float *upper, float *lower, float rounder) {
    split_pairs(means, stride, details, share, count, upper, lower, false, rounder);
}

APART void split_row_pairs(const float *means, const float *details, float share, int count,
                           float *out, float rounder) {
    split_pairs(means, 1, details, share, count, out, NULL, true, rounder);
}

/* A band that is all zero has null samples, and is read from `zeros`. */
static void synthesise_rows(const pyramid *p, int level, box pairs, raster means,
                            const raster bands[ORIENTATIONS], float *rows, raster finer,
                            float rounder) {
    int width = box_width(pairs), wide = width + 2 * PREDICTION_REACH, length = wide + 2 * PADDING;
    int left = pairs.left - PREDICTION_REACH;
    float *low[2] = {rows, rows + length}, *high[2] = {rows + 2 * length, rows + 3 * length};
    const float *zeros = __builtin_memset(rows + 4 * length, 0, (size_t)length * sizeof *rows);
    const level_grid *picture = &p->level[level - 1];
    float last_share = first_share(p->level[0].width, level, pairs.right - 1, rounder);
    for (int y = pairs.top; y < pairs.bottom; y++) {
        raster in_x = bands[HIGH_IN_X], in_y = bands[HIGH_IN_Y], diagonal = bands[DIAGONAL];
        const float *lows[2] = {raster_at(means, left, y)};
        const float *highs[2] = {in_x.samples ? raster_at(in_x, pairs.left, y) : zeros, zeros};
        int count = least(2, picture->height - 2 * y);
        if (count == 2) {
            float share = first_share(p->level[0].height, level, y, rounder);
            split_column_pairs(lows[0], means.stride,
                               in_y.samples ? raster_at(in_y, left, y) : zeros, share, wide, low[0],
                               low[1], rounder);
            lows[0] = low[0], lows[1] = low[1];
            if (in_x.samples || diagonal.samples) {
                split_column_pairs(highs[0], in_x.samples ? in_x.stride : 0,
                                   diagonal.samples ? raster_at(diagonal, pairs.left, y) : zeros,
                                   share, width, high[0], high[1], rounder);
                highs[0] = high[0], highs[1] = high[1];
            }
        }
        for (int i = 0; i < count; i++) {
            const float *row = lows[i] + PREDICTION_REACH;
            float *out = raster_at(finer, 2 * pairs.left, 2 * y + i);
            int last = width - 1;
            split_row_pairs(row, highs[i], 0.5f, width, out, rounder);
            if (2 * pairs.right > picture->width) out[2 * last] = row[last];
            else if (last_share != 0.5f)
                split_row_pairs(row + last, highs[i] + last, last_share, 1, out + 2 * last,
                                rounder);
        }
    }
}

void synthesise(const image *im, int level, int channel, box pairs, raster means, raster scales,
                const synthesis_scratch *scratch, raster finer) {
    box wanted = box_grown(pairs, PREDICTION_REACH), whole = level_box(&im->pyramid, level);
    raster_mirror(means, wanted, whole);
    raster bands[ORIENTATIONS];
    for (int i = 0; i < ORIENTATIONS; i++) {
        bands[i] = raster_over(scratch->bands[i], wanted);
        if (dequantise(im, level, channel * ORIENTATIONS + i, box_overlap(wanted, whole), scales,
                       bands[i]))
            raster_mirror(bands[i], wanted, whole);
        else bands[i].samples = NULL;
    }
    synthesise_rows(&im->pyramid, level, pairs, means, bands, scratch->rows, finer,
                    rounder_for(im->parameters.lossless));
}
