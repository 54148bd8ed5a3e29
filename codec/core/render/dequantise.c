#include "render/dequantise.h"

/* Magnitudes crowd toward zero, so each is set below the middle of its interval, by these parts of
   half the interval. A thrifty file takes the second for all, which keeps more of the texture. */
#define NEW_PULL 0.125f
#define REFINED_PULL 0.03125f
/* A whole number lies at the start of its interval: just under a half below the middle. */
#define LOSSLESS_PULL 0.4990234375f

enum { ROWS_AHEAD = 6 };

#define EACH_GROUP(g, im, level, held)                                                             \
    for (box areas = areas_under(&(im)->pyramid.level[level], held); areas.top < areas.bottom;     \
         areas.top++)                                                                              \
        for (const group *                                                                         \
                 g = (im)->groups + group_at(&(im)->pyramid.level[level], areas.left, areas.top),  \
                *row_end = g + box_width(areas);                                                   \
             g < row_end; g++)

void fill_scales(const image *im, int level, box held, raster scales) {
    for (int y = held.top; y < held.bottom; y++)
        weight_row(im, level, y, held.left, held.right, raster_at(scales, held.left, y));
}

INLINE void dequantise_row(const uint16_t *restrict words, const float *restrict scales, float unit,
                           int count, float new_pull, float *restrict out, float rounder) {
    EACH_PADDED(x, count) {
        ints word = CONVERTED(*(const unaligned_shorts *)(words + x), ints);
        /* Without its sign, a word is the middle of what is left open, and its lowest set bit is
           half of that span. While only the top bit is known, the word is binary 11, then zeros. */
        ints middle = word & ~1, half = middle & -middle;
        floats pull = middle == half + half + half ? (floats)new_pull : (floats)REFINED_PULL;
        floats value = CONVERTED(middle, floats) - CONVERTED(half, floats) * pull;
        value = ROUNDED(value * (floats_load(scales + x) * unit), -LOSSLESS_PULL, rounder);
        floats_store(out + x, middle == word ? value : -value);
    }
}

bool dequantise(const image *im, int level, int index, box held, raster scales,
                raster coefficients) {
    bool awake = false;
    EACH_GROUP(g, im, level, held) awake |= g->bands[index].woke != ASLEEP;
    if (!awake) return false;
    float new_pull = im->parameters.thrifty ? REFINED_PULL : NEW_PULL;
    float unit = band_unit(&im->parameters, level, index) / (1 << MAGNITUDE_SHIFT);
    EACH_GROUP(g, im, level, held) {
        const band *b = &g->bands[index];
        box part = box_overlap(held, g->place);
        for (int y = part.top; y < part.bottom; y++) {
            float *out = raster_at(coefficients, part.left, y);
            if (b->woke == ASLEEP) {
                __builtin_memset(out, 0, (size_t)box_width(part) * sizeof *out);
                continue;
            }
            const uint16_t *words =
                b->words + (y - g->place.top) * g->stride + part.left - g->place.left;
            /* Rows are too short and far apart for the processor to foresee. */
            for (int x = 0; x < box_width(part) + 32 && y + ROWS_AHEAD < part.bottom; x += 32)
                __builtin_prefetch(words + ROWS_AHEAD * g->stride + x);
            dequantise_row(words, raster_at(scales, part.left, y), unit, box_width(part), new_pull,
                           out, rounder_for(im->parameters.lossless));
        }
    }
    return true;
}

/* A stream with nothing to say gets no bytes, so its ancestors tell how far the file has come. */
static float noise_of(const image *im, const group *own, noise_use use) {
    const parameters *p = &im->parameters;
    if (p->lossless && (use == FOR_FILTER || stream_finished(own->stream))) return 0;
    /* A group is opened by its first byte. In an early prefix most of the pixels have none. */
    if (p->thrifty && use == FOR_FILTER && !own->words) return 0;
    int step = own->stream->cursor.step;
    for (const group *g = own; g; g = g->parent) step = least(step, g->stream->cursor.step);
    int fade = use == FOR_FILTER ? clamp(step + 1 - PASSES * p->filter_plane, 0, PASSES) : PASSES;
    return quarter_octaves(step - 4 - 4 * own->level) * (float)fade / PASSES;
}

bool fill_noise(const image *im, int level, box pairs, raster scales, noise_use use, raster noise) {
    bool any = false;
    EACH_GROUP(g, im, level, pairs) any |= noise_of(im, g, use) > 0;
    if (!any) return false;
    EACH_GROUP(g, im, level, pairs) {
        float size = noise_of(im, g, use);
        box part = box_overlap(pairs, g->place);
        for (int y = part.top; y < part.bottom; y++) {
            const float *restrict from = raster_at(scales, part.left, y);
            float *restrict to = raster_at(noise, 2 * part.left, y);
            EACH_PADDED(x, box_width(part)) {
                floats value = floats_load(from + x) * size;
                floats_store_pairs(to + 2 * x, value, value);
            }
        }
    }
    return true;
}
