#include "sharp_encoder/cover.h"

#include "sharp_encoder/block_traits.h"

/* Whether a photo lies under these coefficients. */
static bool shows_photo(const pyramid *p, const sharp_cover *cover, int level, box held) {
    held = box_overlap(held, level_box(p, level));
    box all = box_halved(level_box(p, 0), PHOTO_BLOCK_SHIFT);
    box pixels = {held.left << level, held.top << level, held.right << level, held.bottom << level};
    box b = box_overlap(box_halved(pixels, PHOTO_BLOCK_SHIFT), all);
    const int32_t *top = cover->photo_sums + (size_t)b.top * (size_t)(all.right + 1);
    const int32_t *bottom = cover->photo_sums + (size_t)b.bottom * (size_t)(all.right + 1);
    return bottom[b.right] - bottom[b.left] > top[b.right] - top[b.left];
}

void mute_covered(const image *im, const group *g, const sharp_cover *cover, uint16_t *largest) {
    /* Details are predicted from the means beside them, of which the farther count for little:
       but for enough to spoil what is lossless or opaque. */
    bool exact = im->parameters.lossless || im->parameters.channels > im->parameters.colours;
    int reach = exact ? PREDICTION_REACH : 1, margin = least(g->level - 1, reach);
    const pyramid *p = &im->pyramid;
    int least_words[MAX_BANDS];
    for (int i = 0; i < im->band_count; i++) {
        float unit =
            band_unit(&im->parameters, g->level, i) * band_norm(g->level, i % ORIENTATIONS);
        float magnitude = cover->least_step * (1 << S2_LEVEL) / unit;
        least_words[i] = g->level > S2_LEVEL && magnitude < 1 << MAGNITUDE_BITS
                             ? (int)magnitude << MAGNITUDE_SHIFT
                             : INT32_MAX;
        largest[i] = 0;
    }
    for (int y = g->place.top; y < g->place.bottom; y++)
        for (int x = g->place.left; x < g->place.right; x++) {
            box near = box_grown((box){x, y, x + 1, y + 1}, margin);
            box tall = {near.left, near.top - reach, near.right, near.bottom + reach};
            box wide = {near.left - reach, near.top, near.right + reach, near.bottom};
            bool needed[ORIENTATIONS] = {[HIGH_IN_X] = shows_photo(p, cover, g->level, tall),
                                         [HIGH_IN_Y] = shows_photo(p, cover, g->level, wide),
                                         [DIAGONAL] = shows_photo(p, cover, g->level, near)};
            for (int i = 0; i < im->band_count; i++) {
                uint16_t *word =
                    g->bands[i].words + (y - g->place.top) * g->stride + x - g->place.left;
                if (!needed[i % ORIENTATIONS] && *word < least_words[i]) *word = 0;
                largest[i] = (uint16_t)most(largest[i], *word);
            }
        }
}
