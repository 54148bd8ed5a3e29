#include "render.h"

#include "colour.h"
#include "filter.h"
#include "synthesis.h"

/* A patch is drawn through every level on its own, within the processor's cache. No sample depends
   on where the patch lies, so a region equals the same crop of the whole. */
enum { PATCH_WIDTH = 256, PATCH_HEIGHT = 128, PATCH_MARGIN = 32 };

typedef struct {
    float *picture[MAX_CHANNELS], *unfiltered[MAX_CHANNELS], *scales, *noise;
    synthesis_scratch synthesis;
} scratch;

static float *scratch_open(scratch *s, int channels, int width, int height) {
    size_t size = (size_t)((width + PATCH_MARGIN) * (height + PATCH_MARGIN));
    size_t quarter = (size_t)((width / 2 + PATCH_MARGIN) * (height / 2 + PATCH_MARGIN));
    float *memory = allocate_array((size_t)(2 * channels + 1) * size + 5 * quarter, sizeof *memory);
    float *next = memory;
    if (!memory) return NULL;
    for (int channel = 0; channel < channels; channel++, next += 2 * size) {
        s->picture[channel] = next;
        s->unfiltered[channel] = next + size;
    }
    for (int i = 0; i < ORIENTATIONS; i++, next += quarter) s->synthesis.bands[i] = next;
    s->synthesis.rows = next;
    s->scales = next + quarter;
    s->noise = next + 2 * quarter;
    return memory;
}

/* Gives each pair of samples in a row the noise of its coefficient. */
static void widen_noise(plane scales, box pairs, plane noise) {
    for (int y = pairs.top; y < pairs.bottom; y++) {
        const float *restrict from = plane_at(scales, pairs.left, y);
        float *restrict to = plane_at(noise, 2 * pairs.left, y);
        for (int x = 0; x < box_width(pairs); x++) to[2 * x] = to[2 * x + 1] = from[x];
    }
}

/* Replaces `picture` with the next finer one over `wanted`. The result has a row of noise for each
   pair of rows. */
static plane draw_level(const image *im, int level, box wanted, plane picture[], scratch *s) {
    const parameters *p = &im->parameters;
    box finer = level_box(&im->pyramid, level - 1), unfiltered = box_grown(wanted, FILTER_REACH);
    box pairs = box_halved(box_overlap(unfiltered, finer), 1);
    box held = support_of(&im->pyramid, level, wanted);
    box extent = box_grown((box){2 * pairs.left, 2 * pairs.top, 2 * pairs.right, 2 * pairs.bottom},
                           most(FILTER_REACH, PREDICTION_REACH));
    plane scales = {s->scales, held}, drawn[MAX_CHANNELS];
    plane noise = {s->noise, {extent.left, pairs.top, extent.right, pairs.bottom}};
    fill_scales(im, level, held, scales);
    for (int channel = 0; channel < p->channels; channel++) {
        drawn[channel] = (plane){s->unfiltered[channel], extent};
        synthesise(im, level, channel, pairs, picture[channel], scales, &s->synthesis, drawn[channel]);
        plane_mirror(drawn[channel], unfiltered, finer);
        picture[channel] = (plane){s->picture[channel], extent};
    }
    scales_to_noise(im, level, held, scales);
    widen_noise(scales, pairs, noise);
    filter_level(p, level, wanted, drawn, noise, picture);
    return noise;
}

static void draw_patch(const image *im, int reduction, box patch, scratch *s, int channels,
                       uint8_t *pixels, size_t row_bytes) {
    const parameters *p = &im->parameters;
    int levels = im->pyramid.levels;
    box wanted[MAX_LEVELS + 1];
    wanted[reduction] = patch;
    for (int level = reduction + 1; level <= levels; level++)
        wanted[level] = support_of(&im->pyramid, level, wanted[level - 1]);

    box root = wanted[levels];
    plane picture[MAX_CHANNELS], noise = {s->noise, root};
    *noise.samples = 0;
    for (int channel = 0; channel < p->channels; channel++) {
        picture[channel] = (plane){s->picture[channel], box_grown(root, PREDICTION_REACH)};
        *plane_at(picture[channel], 0, 0) = p->means[channel];
    }
    for (int level = levels; level > reduction; level--)
        noise = draw_level(im, level, wanted[level - 1], picture, s);

    for (int y = patch.top; y < patch.bottom; y++, pixels += row_bytes) {
        float *rows[MAX_CHANNELS];
        for (int channel = 0; channel < p->channels; channel++)
            rows[channel] = plane_at(picture[channel], patch.left, y);
        write_pixels(p, rows, plane_at(noise, patch.left, y / 2), box_width(patch), channels, pixels);
    }
}

bool render(const image *im, int reduction, box rect, int channels, uint8_t *pixels) {
    scratch s;
    float *memory = scratch_open(&s, im->parameters.channels, least(box_width(rect), PATCH_WIDTH),
                                 least(box_height(rect), PATCH_HEIGHT));
    if (!memory) return false;
    size_t row_bytes = (size_t)(box_width(rect) * channels);
    for (int y = rect.top; y < rect.bottom; y += PATCH_HEIGHT)
        for (int x = rect.left; x < rect.right; x += PATCH_WIDTH)
            draw_patch(im, least(reduction, im->pyramid.levels),
                       box_overlap((box){x, y, x + PATCH_WIDTH, y + PATCH_HEIGHT}, rect), &s, channels,
                       pixels + (size_t)(y - rect.top) * row_bytes + (x - rect.left) * channels,
                       row_bytes);
    bmmv_release(memory);
    return true;
}
