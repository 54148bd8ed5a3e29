#include "decoder.h"

#include "coefficients/planes.h"
#include "render/colour.h"
#include "render/render.h"
#include "sharp/layer.h"

struct bmmv_decoder {
    reader reader;
    bmmv_status image_status;
    image image;
    sharp_layer layer;
};

/* Constant in the build without the layer, which can then leave out its code. */
INLINE bool has_layer(const bmmv_decoder *d) { return d->reader.header.features & SHARP_FEATURE; }

bmmv_decoder *bmmv_decoder_new(uint32_t max_pixels) {
    bmmv_decoder *d = bmmv_allocate(sizeof *d);
    if (!d) return NULL;
    d->reader.max_pixels = max_pixels;
    d->image_status = BMMV_NEED_MORE;
    return d;
}

void bmmv_decoder_free(bmmv_decoder *d) {
    if (!d) return;
    image_free(&d->image);
    if (has_layer(d)) layer_free(&d->layer);
    reader_free(&d->reader);
    bmmv_release(d);
}

bmmv_status bmmv_decoder_feed(bmmv_decoder *d, const uint8_t *bytes, uint32_t count) {
    reader *r = &d->reader;
    /* The first header goes alone, so that bad parameters stop the reader right after it. */
    for (; count && !r->streams && !r->failure; count--) reader_feed(r, bytes++, 1);
    if (r->streams && d->image_status == BMMV_NEED_MORE) {
        d->image_status = r->header.method ? BMMV_OTHER_METHOD : image_init(&d->image, &r->header);
        if (!d->image_status && has_layer(d)) d->image_status = layer_init(&d->layer, &r->header);
        if (!r->header.method && d->image_status) r->failure = d->image_status;
    }
    return reader_feed(r, bytes, count);
}

const bmmv_header *bmmv_decoder_header(const bmmv_decoder *d) {
    return d->reader.streams ? &d->reader.header : NULL;
}

void bmmv_decoder_keep_records(bmmv_decoder *d) { d->reader.keeps_records = true; }
const buffer *bmmv_decoder_records(const bmmv_decoder *d) { return &d->reader.records; }
const buffer *bmmv_decoder_stream(const bmmv_decoder *d, uint32_t index) {
    return &d->reader.streams[index].held;
}

int32_t bmmv_decoder_parent(const bmmv_decoder *d, uint32_t index) {
    if (d->image_status || (int)index >= d->image.pyramid.stream_count) return 0;
    return parent_stream(&d->image, &d->image.streams[index]);
}

bmmv_status bmmv_decoder_advance(bmmv_decoder *d, uint32_t index, bool last) {
    if (d->image_status) return d->image_status;
    const buffer *held = bmmv_decoder_stream(d, index);
    int sheet_number = (int)index - d->image.pyramid.stream_count;
    if (has_layer(d) && sheet_number >= 0)
        return layer_advance(&d->layer, sheet_number, held, last);
    stream *s = &d->image.streams[index];
    if (!held->count || stream_finished(s)) return BMMV_OK;
    if (!s->model && !stream_open(&d->image, s)) return BMMV_NO_MEMORY;
    coder c = {s->range, s->value, held->bytes + s->consumed, held->bytes + held->count};
    while (!stream_finished(s) && code_step(&c, false, &d->image, s)) continue;
    s->range = c.range;
    s->value = c.value;
    s->consumed = (uint32_t)(c.at - held->bytes);
    if (last || stream_finished(s)) stream_close(s);
    return BMMV_OK;
}

bmmv_status bmmv_decoder_keep_only(bmmv_decoder *d, uint32_t index, uint32_t reduction) {
    int sheet_number = (int)index - d->image.pyramid.stream_count;
    if (d->image_status || !has_layer(d) || sheet_number < 0) return d->image_status;
    return layer_keep_only(&d->layer, sheet_number, bmmv_decoder_stream(d, index), (int)reduction);
}

uint32_t bmmv_decoder_memory(const bmmv_decoder *d, uint32_t index) {
    if (d->image_status) return 0;
    int sheet_number = (int)index - d->image.pyramid.stream_count;
    if (sheet_number >= 0) {
        const sheet *s = &d->layer.sheets[sheet_number];
        return s->pixels ? (uint32_t)sheet_index(s, 0, s->height) * sizeof *s->pixels : 0;
    }
    const stream *s = &d->image.streams[index];
    uint32_t total = 0;
    for (const group *g = s->groups; g < s->groups + s->group_count; g++)
        if (g->words) total += (uint32_t)(d->image.band_count * g->band_length) * sizeof *g->words;
    return total;
}

void bmmv_decoder_forget(bmmv_decoder *d, uint32_t index) {
    if (d->image_status) return;
    int sheet_number = (int)index - d->image.pyramid.stream_count;
    if (sheet_number < 0) {
        stream_forget(&d->image, &d->image.streams[index]);
        return;
    }
    sheet_free(&d->layer.sheets[sheet_number]);
    d->layer.sheets[sheet_number] = (sheet){0};
}

bmmv_status bmmv_decoder_draw(const bmmv_decoder *d, uint32_t reduction, const bmmv_rect *rect,
                              uint32_t channels, uint8_t *pixels) {
    if (d->image_status) return d->image_status;
    box area = box_of(*rect);
    bool drawn = has_layer(d) ? layer_render(&d->layer, &d->image, (int)reduction, area,
                                             (int)channels, pixels)
                              : render(&d->image, (int)reduction, area, (int)channels, pixels);
    return drawn ? BMMV_OK : BMMV_NO_MEMORY;
}

static bool spans_inside(uint32_t start, uint32_t length, uint32_t full_side, uint32_t reduction) {
    return length && (uint64_t)start + length <= (uint64_t)halved((int)full_side, (int)reduction);
}

bmmv_status bmmv_decoder_render(bmmv_decoder *d, uint32_t reduction, uint32_t x, uint32_t y,
                                uint32_t width, uint32_t height, uint32_t channels,
                                uint8_t *pixels) {
    if (d->image_status) return d->image_status;
    const bmmv_header *header = &d->reader.header;
    if (reduction > MAX_REDUCTION ||
        (channels != 4 && (ONLY_RGBA || channels != header->channels)) ||
        !spans_inside(x, width, header->width, reduction) ||
        !spans_inside(y, height, header->height, reduction))
        return BMMV_BAD_ARGUMENT;
    bmmv_rect rect = {x, y, width, height};
    uint8_t *needed = bmmv_allocate(header->stream_count);
    if (!needed) return BMMV_NO_MEMORY;
    bmmv_needed_streams(header, reduction, &rect, needed);
    bmmv_status status = BMMV_OK;
    for (uint32_t i = 0; !status && i < header->stream_count; i++)
        if (needed[i]) status = bmmv_decoder_advance(d, i, false);
    bmmv_release(needed);
    return status ? status : bmmv_decoder_draw(d, reduction, &rect, channels, pixels);
}
