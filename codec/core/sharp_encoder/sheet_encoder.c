#include "sharp_encoder/sheet_encoder.h"

#include "sharp/walk.h"
#include "sharp_encoder/block_traits.h"
#include "sharp_encoder/importance.h"
#include "sharp_encoder/palette.h"

enum { LEAST_ROOM = 4096 };

/* The mean of the colours that lie hidden, which continue the visible ones. A program that scales
   the picture without regard to alpha then draws less of a halo. */
static colour clear_colour(const bmmv_header *header, const uint8_t *pixels, box place) {
    uint32_t channels = header->channels, sums[ALPHA] = {0}, count = 0;
    for (int y = place.top; channels % 2 == 0 && y < place.bottom; y++)
        for (int x = place.left; x < place.right; x++) {
            const uint8_t *pixel = pixels + ((size_t)y * header->width + (size_t)x) * channels;
            if (pixel[channels - 1]) continue;
            for (int i = 0; i < ALPHA; i++) sums[i] += pixel[channels > 2 ? i : 0];
            count++;
        }
    colour mean = THROUGH;
    for (int i = 0; count && i < ALPHA; i++) mean |= (sums[i] + count / 2) / count << 8 * i;
    return mean == THROUGH ? 0x010101 : mean;
}

static void read_originals(const bmmv_header *header, const uint8_t *pixels, box place,
                           const sheet *s, colour *originals) {
    colour clear = clear_colour(header, pixels, place);
    for (int y = 0; y < s->height; y++) {
        size_t first = (size_t)(place.top + y) * header->width + (size_t)place.left;
        read_colours(pixels + first * header->channels, s->channels, s->width, clear,
                     originals + sheet_index(s, 0, y));
    }
}

/* Leaves the photos to the levels, but for the flat areas that reach into their outer blocks. */
static void leave_photos_out(const bmmv_header *header, const uint8_t *photo_blocks, box place,
                             const sheet *s, const pixel_goals *goals) {
    box all = box_halved((box){0, 0, (int)header->width, (int)header->height}, PHOTO_BLOCK_SHIFT);
    box own = box_halved(place, PHOTO_BLOCK_SHIFT);
    for (int i = 0; i < box_width(own) * box_height(own); i++) {
        int column = own.left + i % box_width(own), row = own.top + i / box_width(own);
        if (!photo_blocks[(size_t)row * (size_t)all.right + column]) continue;
        box near = box_overlap((box){column - 1, row - 1, column + 2, row + 2}, all);
        bool outer = false;
        for (int y = near.top; y < near.bottom; y++)
            for (int x = near.left; x < near.right; x++)
                outer |= !photo_blocks[(size_t)y * (size_t)all.right + x];
        int left = column * PHOTO_BLOCK_SIDE - place.left, top = row * PHOTO_BLOCK_SIDE - place.top;
        for (int y = top; y < least(top + PHOTO_BLOCK_SIDE, s->height); y++)
            for (int x = left; x < least(left + PHOTO_BLOCK_SIDE, s->width); x++) {
                int at = sheet_index(s, x, y);
                if (!outer || goals->importances[at] != EXACT) goals->originals[at] = THROUGH;
                goals->importances[at] = EXACT;
            }
    }
}

/* A `step` of 0 keeps every colour. */
static bool choose_goals(pixel_goals *goals, const sheet *s, int step) {
    size_t count = (size_t)sheet_index(s, 0, s->height);
    __builtin_memcpy(goals->targets, goals->originals, count * sizeof(colour));
    if (!step) {
        __builtin_memset(goals->importances, EXACT, count);
        return true;
    }
    goals->bit_price = step * step * PLAIN_IMPORTANCE * BIT_PRICE / 64;
    return weigh_pixels(goals, s) && choose_targets(goals, s, step);
}

static bool write_sheet(sheet *s, const pixel_goals *goals, buffer *output) {
    coder c = {.range = 1};
    while (buffer_reserve(output, LEAST_ROOM)) {
        c.at = output->bytes + output->count, c.end = output->bytes + output->capacity;
        bool done = sheet_finished(s);
        if (done) {
            for (int i = 0; i < CODER_LEAD; i++) coder_shift_out(&c);
        } else {
            code_sheet(&c, true, s, goals, PIXEL_BYTES);
        }
        output->count = (uint32_t)(c.at - output->bytes);
        if (done) return true;
    }
    return false;
}

bmmv_status bmmv_sharp_encode(const bmmv_header *header, int32_t index, const sharp_source *source,
                              buffer *output) {
    sheet_grid grid = sheets_of(header);
    box place = sheet_place(&grid, index);
    sheet s;
    if (!sheet_open(&s, place, (int)header->channels)) return BMMV_NO_MEMORY;
    size_t count = (size_t)sheet_index(&s, 0, s.height);
    pixel_goals goals = {allocate_array(count, sizeof(colour)),
                         allocate_array(count, sizeof(colour)), allocate_array(count, 1), 0};
    bool coded = goals.originals && goals.targets && goals.importances;
    if (coded) {
        read_originals(header, source->pixels, place, &s, goals.originals);
        mark_flat_areas(&goals, &s);
        leave_photos_out(header, source->photo_blocks, place, &s, &goals);
        coded = choose_goals(&goals, &s, source->step) && write_sheet(&s, &goals, output);
    }
    bmmv_release(goals.originals);
    bmmv_release(goals.targets);
    bmmv_release(goals.importances);
    sheet_free(&s);
    return coded ? BMMV_OK : BMMV_NO_MEMORY;
}
