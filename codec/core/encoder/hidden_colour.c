/* Replaces the colour under transparent pixels with a smooth continuation of what is visible. It
   then costs few bytes, and puts no halo into the block means. */
#include "common/base.h"

/* Below this alpha a colour is mostly rounding error, and fades into its surroundings. */
enum { FAINT = 4 };

typedef struct {
    float colour[3], cover;
} sample;

typedef struct {
    sample *samples;
    int width, height;
} grid;

static sample *sample_at(grid g, int x, int y) {
    return g.samples + (size_t)clamp(y, 0, g.height - 1) * (size_t)g.width +
           clamp(x, 0, g.width - 1);
}

static void gather(grid coarse, int x, int y, sample part) {
    sample *sum = sample_at(coarse, x / 2, y / 2);
    for (int i = 0; i < 3; i++) sum->colour[i] += part.colour[i];
    sum->cover += part.cover;
}

static float enlarged(grid coarse, int x, int y, int i) {
    int beside = x / 2 + (x & 1 ? 1 : -1), below = y / 2 + (y & 1 ? 1 : -1);
    return (9 * sample_at(coarse, x / 2, y / 2)->colour[i] +
            3 * sample_at(coarse, beside, y / 2)->colour[i] +
            3 * sample_at(coarse, x / 2, below)->colour[i] +
            sample_at(coarse, beside, below)->colour[i]) /
           16;
}

static grid half_of(int width, int height) {
    grid half = {NULL, halved(width, 1), halved(height, 1)};
    half.samples = allocate_array((size_t)half.width * (size_t)half.height, sizeof(sample));
    return half;
}

/* Turns sums of colour times cover into colours, taken from coarser means where cover is thin. */
static bool resolve(grid fine) {
    if (fine.width == 1 && fine.height == 1) {
        for (int i = 0; i < 3; i++) fine.samples->colour[i] /= fine.samples->cover + 1e-9f;
        return true;
    }
    grid coarse = half_of(fine.width, fine.height);
    if (!coarse.samples) return false;
    for (int y = 0; y < fine.height; y++)
        for (int x = 0; x < fine.width; x++) gather(coarse, x, y, *sample_at(fine, x, y));
    bool resolved = resolve(coarse);
    for (int y = 0; y < fine.height; y++) {
        for (int x = 0; x < fine.width; x++) {
            sample *s = sample_at(fine, x, y);
            for (int i = 0; i < 3; i++)
                s->colour[i] = s->cover >= 1
                                   ? s->colour[i] / s->cover
                                   : s->colour[i] + (1 - s->cover) * enlarged(coarse, x, y, i);
        }
    }
    bmmv_release(coarse.samples);
    return resolved;
}

/* With `exact`, only fully transparent pixels change. */
bmmv_status BMMV_NATIVE(bmmv_fill_hidden_colour)(uint8_t *pixels, int32_t width, int32_t height,
                                                 int32_t channels, bool exact) {
    int colours = channels - 1, faint = exact ? 1 : FAINT;
    grid coarse = half_of(width, height);
    if (!coarse.samples) return BMMV_NO_MEMORY;
    uint8_t *pixel = pixels;
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++, pixel += channels) {
            sample part = {.cover = (float)pixel[colours] / 255};
            for (int i = 0; i < colours; i++) part.colour[i] = part.cover * (float)pixel[i];
            gather(coarse, x, y, part);
        }
    }
    bool resolved = resolve(coarse);
    pixel = pixels;
    for (int y = 0; resolved && y < height; y++) {
        for (int x = 0; x < width; x++, pixel += channels) {
            if (pixel[colours] >= faint) continue;
            float own = (float)pixel[colours] / (float)faint;
            for (int i = 0; i < colours; i++)
                pixel[i] =
                    (uint8_t)(own * (float)pixel[i] + (1 - own) * enlarged(coarse, x, y, i) + 0.5f);
        }
    }
    bmmv_release(coarse.samples);
    return resolved ? BMMV_OK : BMMV_NO_MEMORY;
}
