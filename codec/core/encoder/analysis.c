#include "encoder/analysis.h"

#include "render/lifting.h"

/* Pairs of rows at a time, so that the work stays in the processor's cache. */
enum { STRIP = 32 };

INLINE void read_colours(const uint8_t *restrict pixels, int channels, int count,
                         const float from_rgb[3][3], float *restrict first, float *restrict second,
                         float *restrict third, float rounder) {
    float m[3][3];
    __builtin_memcpy(m, from_rgb, sizeof m);
    for (int x = 0; x < count; x++) {
        const uint8_t *pixel = pixels + channels * x;
        float r = (float)(pixel[0] - 128), g = (float)(pixel[1] - 128), b = (float)(pixel[2] - 128);
        first[x] =
            rounder ? g + LUMA_ABOVE_GREEN(r - g, b - g) : m[0][0] * r + m[0][1] * g + m[0][2] * b;
        second[x] = rounder ? r - g : m[1][0] * r + m[1][1] * g + m[1][2] * b;
        third[x] = rounder ? b - g : m[2][0] * r + m[2][1] * g + m[2][2] * b;
    }
}

INLINE void read_pixels(const parameters *p, const analysis_source *source, const uint8_t *pixels,
                        int count, float *rows, int row_length, float rounder) {
    float *second = rows + row_length, *third = second + row_length;
    if (p->channels == 3)
        read_colours(pixels, 3, count, source->from_rgb, rows, second, third, rounder);
    if (p->channels == 4)
        read_colours(pixels, 4, count, source->from_rgb, rows, second, third, rounder);
    for (int channel = p->colours == 3 ? 3 : 0; channel < p->channels; channel++)
        for (int x = 0; x < count; x++)
            rows[channel * row_length + x] =
                (float)(pixels[p->channels * x + channel] - 128) * (rounder ? 1 : 1 / GREY_SCALE);
}

/* `spacing` is 2 along a row, and 1 across two rows. */
INLINE void join_pairs(const float *restrict firsts, const float *restrict seconds, int spacing,
                       float share, int count, float *restrict means, float *restrict differences,
                       float rounder) {
    for (int x = 0; x < count; x++) {
        differences[x] = firsts[spacing * x] - seconds[spacing * x];
        means[x] = seconds[spacing * x] +
                   MEAN_ABOVE_SECOND(differences[x], share,
                                     spacing == 2 ? ALONG_ROWS : ALONG_COLUMNS, rounder);
    }
}

INLINE void subtract_prediction(float *restrict differences, const float *restrict means,
                                ptrdiff_t spacing, int count, float rounder) {
    for (int x = 0; x < count; x++)
        differences[x] -= PREDICTED_DIFFERENCE(means[x - 2 * spacing], means[x - spacing],
                                               means[x + spacing], means[x + 2 * spacing], rounder);
}

/* `samples` starts at the first pair of `held`; `low` and `high` reach around the group's pairs. */
INLINE void analyse_row(const pyramid *p, const group *g, box held, const float *samples,
                        raster low, raster high, float rounder) {
    int width = p->level[g->level - 1].width;
    int count = least(held.right, width / 2) - held.left, last = count - 1;
    float *means = raster_at(low, held.left, 0), *differences = raster_at(high, held.left, 0);
    join_pairs(samples, samples + 1, 2, 0.5f, count, means, differences, rounder);
    if (count < box_width(held)) means[count] = samples[2 * count];
    else
        join_pairs(samples + 2 * last, samples + 2 * last + 1, 2,
                   first_share(p->level[0].width, g->level, held.right - 1, rounder), 1,
                   means + last, differences + last, rounder);
    raster_mirror(low, (box){low.left, 0, g->place.right + PREDICTION_REACH, 1},
                  level_box(p, g->level));
    subtract_prediction(raster_at(high, g->place.left, 0), raster_at(low, g->place.left, 0), 1,
                        box_width(g->place), rounder);
}

static uint16_t quantise(const float *restrict values, const float *restrict weights,
                         float per_unit, int count, uint16_t *restrict words, int largest) {
    for (int x = 0; x < count; x++) {
        int magnitude = (int)(__builtin_fabsf(values[x]) * weights[x] * per_unit);
        int word = least(magnitude, (1 << MAGNITUDE_BITS) - 1) << MAGNITUDE_SHIFT | (values[x] < 0);
        words[x] = (uint16_t)word;
        largest = most(largest, word);
    }
    return (uint16_t)largest;
}

typedef struct {
    float *samples, *weights;
    raster rows[MAX_CHANNELS][2][2]; /* [first or second row of a pair][low or high in x] */
    raster bands[MAX_CHANNELS][4];   /* the means, then each orientation */
} strip;

INLINE void analyse_pair(const image *im, const group *g, const analysis_source *source, box held,
                         int y, strip *s, float rounder) {
    const pyramid *p = &im->pyramid;
    const level_grid *finer = &p->level[g->level - 1];
    int channels = im->parameters.channels, length = 2 * box_width(held), left = g->place.left;
    int row_count = least(2, finer->height - 2 * y);
    for (int row = 0; row < row_count; row++) {
        size_t start = (size_t)(2 * y + row) * (size_t)finer->width + 2 * (size_t)held.left;
        if (g->level == 1)
            read_pixels(&im->parameters, source, source->pixels + start * (size_t)channels,
                        least(length, finer->width - 2 * held.left), s->samples, length, rounder);
        for (int channel = 0; channel < channels; channel++) {
            size_t before = (size_t)channel * (size_t)finer->width * (size_t)finer->height;
            analyse_row(p, g, held,
                        g->level == 1 ? s->samples + channel * length
                                      : source->finer + before + start,
                        s->rows[channel][row][0], s->rows[channel][row][1], rounder);
        }
    }
    for (int channel = 0; channel < channels; channel++)
        for (int high = 0; high < 2; high++)
            join_pairs(raster_at(s->rows[channel][0][high], left, 0),
                       raster_at(s->rows[channel][row_count - 1][high], left, 0), 1,
                       first_share(p->level[0].height, g->level, y, rounder), box_width(g->place),
                       raster_at(s->bands[channel][high], left, y),
                       raster_at(s->bands[channel][2 + high], left, y), rounder);
}

INLINE void finish_row(const image *im, const group *g, const analysis_source *source, int y,
                       const strip *s, uint16_t *largest, float rounder) {
    const level_grid *grid = &im->pyramid.level[g->level];
    int left = g->place.left, width = box_width(g->place), row = y - g->place.top;
    weight_row(im, g->level, y, left, g->place.right, s->weights);
    for (int x = 0; x < width; x++) s->weights[x] = 1 / s->weights[x];
    for (int channel = 0; channel < im->parameters.channels; channel++) {
        const raster *bands = s->bands[channel];
        __builtin_memcpy(
            source->means +
                ((size_t)channel * (size_t)grid->height + (size_t)y) * (size_t)grid->width + left,
            raster_at(bands[0], left, y), (size_t)width * sizeof(float));
        for (int high = 0; high < 2; high++)
            subtract_prediction(raster_at(bands[2 + high], left, y),
                                raster_at(bands[high], left, y), width, width, rounder);
        for (int orientation = 0; orientation < ORIENTATIONS; orientation++) {
            int index = channel * ORIENTATIONS + orientation;
            box held = band_box(im, g, orientation);
            if (row < held.bottom)
                largest[index] =
                    quantise(raster_at(bands[1 + orientation], left, y), s->weights,
                             1 / band_unit(&im->parameters, g->level, index), held.right,
                             g->bands[index].words + row * g->stride, largest[index]);
        }
    }
}

INLINE void analyse_strips(const image *im, const group *g, const analysis_source *source, strip *s,
                           uint16_t *largest, float rounder) {
    box level = level_box(&im->pyramid, g->level), place = g->place;
    box held = box_overlap(box_grown(place, PREDICTION_REACH), level);
    for (int top = place.top; top < place.bottom; top += STRIP) {
        int bottom = least(top + STRIP, place.bottom);
        box extent = {place.left, top - PREDICTION_REACH, place.right, bottom + PREDICTION_REACH};
        for (int i = 0; i < 4 * im->parameters.channels; i++)
            s->bands[i / 4][i % 4].top = extent.top;
        for (int y = most(extent.top, 0); y < least(extent.bottom, level.bottom); y++)
            analyse_pair(im, g, source, held, y, s, rounder);
        for (int i = 0; i < 2 * im->parameters.channels; i++)
            raster_mirror(s->bands[i / 2][i % 2], extent, level);
        for (int y = top; y < bottom; y++) finish_row(im, g, source, y, s, largest, rounder);
    }
}

bool analyse(const image *im, const group *g, const analysis_source *source, uint16_t *largest) {
    int channels = im->parameters.channels, wide = box_width(g->place) + 2 * PREDICTION_REACH;
    int height = least(STRIP, box_height(g->place)) + 2 * PREDICTION_REACH;
    float *memory =
        allocate_array((size_t)(wide * (channels * (6 + 4 * height) + 1)), sizeof *memory);
    if (!memory) return false;
    strip s = {.samples = memory, .weights = memory + 2 * channels * wide};
    float *next = s.weights + wide;
    for (int i = 0; i < 4 * channels; i++, next += wide * (height + 1)) {
        s.rows[i / 4][i / 2 % 2][i % 2] = (raster){next, g->place.left - PREDICTION_REACH, 0, wide};
        s.bands[i / 4][i % 4] = (raster){next + wide, g->place.left, 0, box_width(g->place)};
    }
    if (im->parameters.lossless) analyse_strips(im, g, source, &s, largest, TO_NEAREST);
    else analyse_strips(im, g, source, &s, largest, 0);
    bmmv_release(memory);
    return true;
}
