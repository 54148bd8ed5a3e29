#include "dequantise.h"

/* Magnitudes crowd toward zero, so each is set below the middle of its interval, by these parts of
   half the interval. */
#define NEW_PULL 0.1875f
#define REFINED_PULL 0.0625f

#define EACH_GROUP(g, im, level, held)                                                             \
    for (box areas = areas_under(&(im)->pyramid.level[level], held); areas.top < areas.bottom;     \
         areas.top++)                                                                              \
        for (const group *g = (im)->groups +                                                       \
                              group_at(&(im)->pyramid.level[level], areas.left, areas.top),        \
                         *row_end = g + box_width(areas);                                          \
             g < row_end; g++)

void fill_scales(const image *im, int level, box held, plane scales) {
    for (int y = held.top; y < held.bottom; y++)
        weight_row(im, level, y, held.left, held.right, plane_at(scales, held.left, y));
}

INLINE void dequantise_row(const uint16_t *restrict words, const float *restrict scales, float unit,
                           int count, float *restrict out, bool whole) {
    for (int x = 0; x < count; x++) {
        int middle = words[x] & ~1, half = middle & -middle;
        float value = (float)middle - (float)half * (middle == 3 * half ? NEW_PULL : REFINED_PULL);
        value *= scales[x] * unit;
        if (whole) value = (float)(int)value;
        out[x] = words[x] & 1 ? -value : value;
    }
}

bool dequantise(const image *im, int level, int index, box held, plane scales, plane coefficients) {
    bool awake = false;
    EACH_GROUP(g, im, level, held) awake |= g->bands[index].woke != ASLEEP;
    if (!awake) return false;
    float unit = band_unit(&im->parameters, level, index) / (1 << MAGNITUDE_SHIFT);
    EACH_GROUP(g, im, level, held) {
        const band *b = &g->bands[index];
        box part = box_overlap(held, g->place);
        for (int y = part.top; y < part.bottom; y++) {
            float *out = plane_at(coefficients, part.left, y);
            if (b->woke == ASLEEP) {
                __builtin_memset(out, 0, (size_t)box_width(part) * sizeof *out);
                continue;
            }
            const uint16_t *words = b->words + (y - g->place.top) * g->stride + part.left - g->place.left;
            const float *row_scales = plane_at(scales, part.left, y);
            if (im->parameters.lossless) dequantise_row(words, row_scales, unit, box_width(part), out, true);
            else dequantise_row(words, row_scales, unit, box_width(part), out, false);
        }
    }
    return true;
}

/* A stream with nothing to say gets no bytes, so its ancestors tell how far the file has come. */
static float threshold_reached(const image *im, const group *g) {
    if (im->parameters.lossless && stream_finished(g->stream)) return 0;
    int step = g->stream->cursor.step;
    for (; g; g = g->parent) step = least(step, g->stream->cursor.step);
    return quarter_octaves(step - 4);
}

void scales_to_noise(const image *im, int level, box held, plane scales) {
    EACH_GROUP(g, im, level, held) {
        float noise = threshold_reached(im, g) / (float)(1 << level);
        box part = box_overlap(held, g->place);
        for (int y = part.top; y < part.bottom; y++) {
            float *row = plane_at(scales, part.left, y);
            for (int x = 0; x < box_width(part); x++) row[x] *= noise;
        }
    }
}
