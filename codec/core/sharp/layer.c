#include "sharp/layer.h"

#include "container/header.h"
#include "render/colour.h"
#include "render/render.h"
#include "sharp/walk.h"

/* The levels are drawn only for the part of each tile that needs them. */
enum { TILE_WIDTH = 256, TILE_HEIGHT = 128 };

bmmv_status layer_init(sharp_layer *layer, const bmmv_header *header) {
    *layer = (sharp_layer){sheets_of(header), (int)header->channels, NULL};
    layer->sheets = allocate_array((size_t)layer->grid.count, sizeof *layer->sheets);
    return layer->sheets ? BMMV_OK : BMMV_NO_MEMORY;
}

void layer_free(sharp_layer *layer) {
    for (int i = 0; layer->sheets && i < layer->grid.count; i++) sheet_free(&layer->sheets[i]);
    bmmv_release(layer->sheets);
}

bmmv_status layer_advance(sharp_layer *layer, int index, const buffer *held, bool last) {
    sheet *s = &layer->sheets[index];
    if (!held->count || (s->pixels && !s->model)) return BMMV_OK;
    fields f = {held->bytes, held->bytes + held->count, false};
    uint32_t length = next_number(&f), count = (uint32_t)(f.end - f.at);
    if (f.overrun || (count < length && count < PIXEL_BYTES)) return BMMV_OK;
    if (!s->pixels && !sheet_open(s, sheet_place(&layer->grid, index), layer->channels))
        return BMMV_NO_MEMORY;
    bool whole = count >= length;
    uint8_t *start = held->bytes + (held->count - count);
    coder c = {s->range, s->value, start + s->consumed, start + (whole ? length : count)};
    code_sheet(&c, false, s, NULL, whole ? 0 : PIXEL_BYTES);
    s->range = c.range;
    s->value = c.value;
    s->consumed = (uint32_t)(c.at - start);
    if (last || sheet_finished(s)) sheet_close(s);
    return BMMV_OK;
}

/* The mean of a block, with colours weighted by their alpha. THROUGH if any pixel is. */
static colour block_mean(const sheet *s, box block) {
    colour first = s->pixels[sheet_index(s, block.left, block.top)], differences = 0;
    for (int y = block.top; y < block.bottom; y++)
        for (int x = block.left; x < block.right; x++)
            differences |= s->pixels[sheet_index(s, x, y)] ^ first;
    if (!differences) return first;
    uint32_t sums[ALPHA] = {0}, cover = 0, count = (uint32_t)(box_width(block) * box_height(block));
    for (int y = block.top; y < block.bottom; y++)
        for (int x = block.left; x < block.right; x++) {
            colour c = s->pixels[sheet_index(s, x, y)];
            if (c == THROUGH) return THROUGH;
            cover += c >> 8 * ALPHA;
            for (int i = 0; i < ALPHA; i++)
                sums[i] += (uint32_t)(sample_of(c, i) * sample_of(c, ALPHA));
        }
    if (!cover) return first;
    colour mean = (cover + count / 2) / count << 8 * ALPHA;
    for (int i = 0; i < ALPHA; i++) mean |= (sums[i] + cover / 2) / cover << 8 * i;
    return mean;
}

/* Fills `colours` with a tile of the reduced sheet, and returns the box around its holes. */
static box read_tile(const sheet *s, int reduction, box tile, colour *colours) {
    if (!s->pixels) {
        __builtin_memset(colours, 0, (size_t)(box_width(tile) * box_height(tile)) * sizeof(colour));
        return tile;
    }
    box holes = {tile.right, tile.bottom, tile.left, tile.top}, whole = {0, 0, s->width, s->height};
    for (int y = tile.top, width = box_width(tile); y < tile.bottom; y++, colours += width) {
        if (!reduction)
            __builtin_memcpy(colours, s->pixels + sheet_index(s, tile.left, y),
                             (size_t)width * sizeof(colour));
        for (int x = tile.left; reduction && x < tile.right; x++) {
            box block = {x << reduction, y << reduction, (x + 1) << reduction,
                         (y + 1) << reduction};
            colours[x - tile.left] = block_mean(s, box_overlap(block, whole));
        }
        int count = 0, first = 0, end = width;
        for (int x = 0; x < width; x++) count += colours[x] == THROUGH;
        if (!count) continue;
        while (colours[first] != THROUGH) first++;
        while (colours[end - 1] != THROUGH) end--;
        holes = (box){least(holes.left, tile.left + first), least(holes.top, y),
                      most(holes.right, tile.left + end), y + 1};
    }
    return holes;
}

bmmv_status layer_keep_only(sharp_layer *layer, int index, const buffer *held, int reduction) {
    sheet *s = &layer->sheets[index];
    if (s->reduction && s->reduction != reduction) {
        sheet small = *s;
        *s = (sheet){0};
        bmmv_status status = layer_advance(layer, index, held, true);
        if (status) *s = small;
        else sheet_free(&small);
        s->stays_whole = true;
        return status;
    }
    s->stays_whole |= !reduction;
    if (!s->pixels || s->model || s->reduction || s->stays_whole) return BMMV_OK;
    int width = halved(s->width, reduction), height = halved(s->height, reduction);
    sheet small = {width, height, width, s->channels, .reduction = reduction};
    small.pixels = allocate_array((size_t)sheet_index(&small, 0, height), sizeof *small.pixels);
    if (!small.pixels) return BMMV_NO_MEMORY;
    read_tile(s, reduction, (box){0, 0, width, height}, small.pixels + sheet_index(&small, 0, 0));
    sheet_free(s);
    *s = small;
    return BMMV_OK;
}

INLINE box box_moved(box b, int x, int y) {
    return (box){b.left + x, b.top + y, b.right + x, b.bottom + y};
}

/* `room` holds two tiles. The result is in the first. */
static bool draw_tile(const sharp_layer *layer, int index, const image *im, int reduction, box tile,
                      colour *room) {
    box place = box_halved(sheet_place(&layer->grid, index), reduction);
    const sheet *s = &layer->sheets[index];
    box holes =
        read_tile(s, reduction - s->reduction, box_moved(tile, -place.left, -place.top), room);
    if (box_empty(holes)) return true;
    holes = box_moved(holes, place.left, place.top);
    colour *levels = room + box_width(tile) * box_height(tile);
    if (!render(im, reduction, holes, 4, (uint8_t *)levels)) return false;
    for (int y = holes.top; y < holes.bottom; y++, levels += box_width(holes)) {
        colour *row = room + (y - tile.top) * box_width(tile) + holes.left - tile.left;
        for (int x = 0; x < box_width(holes); x++) row[x] = row[x] == THROUGH ? levels[x] : row[x];
    }
    return true;
}

bool layer_render(const sharp_layer *layer, const image *im, int reduction, box rect, int channels,
                  uint8_t *pixels) {
    if (reduction > MAX_SHARP_REDUCTION) return render(im, reduction, rect, channels, pixels);
    colour *room = allocate_array(
        (size_t)(2 * least(box_width(rect), TILE_WIDTH) * least(box_height(rect), TILE_HEIGHT)),
        sizeof *room);
    bool drawn = room;
    for (int index = 0; index < layer->grid.count; index++) {
        box share = sheet_overlap(&layer->grid, index, reduction, rect);
        for (int top = share.top; top < share.bottom; top += TILE_HEIGHT)
            for (int left = share.left; drawn && left < share.right; left += TILE_WIDTH) {
                box tile =
                    box_overlap((box){left, top, left + TILE_WIDTH, top + TILE_HEIGHT}, share);
                drawn = draw_tile(layer, index, im, reduction, tile, room);
                for (int y = top; y < tile.bottom; y++) {
                    size_t first = (size_t)(y - rect.top) * (size_t)box_width(rect) +
                                   (size_t)(left - rect.left);
                    pack_pixels((const uint8_t *)(room + (y - top) * box_width(tile)),
                                box_width(tile), channels, pixels + first * (size_t)channels);
                }
            }
    }
    bmmv_release(room);
    return drawn;
}
