#include "render/render.h"

#include "render/colour.h"
#include "render/filter.h"
#include "render/synthesis.h"

/* A patch is drawn through every level on its own, within the processor's cache. No sample depends
   on where the patch lies, so a region equals the same crop of the whole. */
enum { PATCH_WIDTH = 256, PATCH_HEIGHT = 128, PATCH_MARGIN = 32 };

typedef struct {
    float *picture[MAX_CHANNELS], *spare[MAX_CHANNELS], *scales, *noise;
    synthesis_scratch synthesis;
} scratch;

static float *scratch_open(scratch *s, int channels, int width, int height) {
    size_t size = (size_t)((width + 2 * PATCH_MARGIN) * (height + PATCH_MARGIN));
    size_t quarter = (size_t)((width / 2 + 2 * PATCH_MARGIN) * (height / 2 + PATCH_MARGIN));
    float *memory = allocate_array((size_t)(2 * channels + 1) * size + 5 * quarter, sizeof *memory);
    float *next = memory;
    if (!memory) return NULL;
    for (int channel = 0; channel < channels; channel++, next += 2 * size) {
        s->picture[channel] = next;
        s->spare[channel] = next + size;
    }
    for (int i = 0; i < ORIENTATIONS; i++, next += quarter) s->synthesis.bands[i] = next;
    s->synthesis.rows = next;
    s->scales = next + quarter;
    s->noise = next + 2 * quarter;
    return memory;
}

INLINE box box_doubled(box b) { return (box){2 * b.left, 2 * b.top, 2 * b.right, 2 * b.bottom}; }

/* Replaces `picture` with the next finer one over `wanted`. Returns the noise for alpha, with a row
   for each two, if it is asked for and not 0. */
static raster draw_level(const image *im, int level, box wanted, raster picture[], scratch *s,
                         bool for_alpha) {
    const parameters *p = &im->parameters;
    box blocks = box_halved(wanted, 1), held = support_of(&im->pyramid, level, wanted);
    box pairs = box_overlap(box_grown(blocks, FILTER_REACH / 2), level_box(&im->pyramid, level));
    box extent = box_grown(box_doubled(pairs), most(FILTER_REACH, PREDICTION_REACH));
    raster scales = raster_over(s->scales, held), drawn[MAX_CHANNELS];
    raster noise =
        raster_over(s->noise, (box){extent.left, blocks.top, extent.right, blocks.bottom});
    fill_scales(im, level, held, scales);
    bool filtered = fill_noise(im, level, blocks, scales, FOR_FILTER, noise);
    for (int channel = 0; channel < p->channels; channel++) {
        float *coarser = picture[channel].samples;
        drawn[channel] = raster_over(s->spare[channel], extent);
        synthesise(im, level, channel, filtered ? pairs : blocks, picture[channel], scales,
                   &s->synthesis, drawn[channel]);
        if (filtered) {
            raster_mirror(drawn[channel], box_grown(box_doubled(blocks), FILTER_REACH),
                          level_box(&im->pyramid, level - 1));
            picture[channel] = raster_over(coarser, extent);
        } else {
            picture[channel] = drawn[channel];
            s->spare[channel] = coarser;
        }
    }
    if (filtered) {
        OBSERVE(level, p, level, &wanted, drawn, &noise);
        filter_level(p, level, blocks, drawn, noise, picture);
    }
    if (!for_alpha || !fill_noise(im, level, blocks, scales, FOR_ALPHA, noise))
        noise.samples = NULL;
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
    raster picture[MAX_CHANNELS], noise = {0};
    for (int channel = 0; channel < p->channels; channel++) {
        picture[channel] = raster_over(s->picture[channel], box_grown(root, PREDICTION_REACH));
        *raster_at(picture[channel], 0, 0) = p->means[channel];
    }
    for (int level = levels; level > reduction; level--)
        noise = draw_level(im, level, wanted[level - 1], picture, s,
                           level == reduction + 1 && p->channels > p->colours);
    for (int channel = 0; channel < p->channels; channel++)
        s->picture[channel] = picture[channel].samples;

    for (int y = patch.top; y < patch.bottom; y++, pixels += row_bytes) {
        float *rows[MAX_CHANNELS];
        for (int channel = 0; channel < p->channels; channel++)
            rows[channel] = raster_at(picture[channel], patch.left, y);
        write_pixels(p, rows, noise.samples ? raster_at(noise, patch.left, y / 2) : NULL,
                     box_width(patch), channels, pixels);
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
                       box_overlap((box){x, y, x + PATCH_WIDTH, y + PATCH_HEIGHT}, rect), &s,
                       channels,
                       pixels + (size_t)(y - rect.top) * row_bytes + (x - rect.left) * channels,
                       row_bytes);
    bmmv_release(memory);
    return true;
}
