#include "encoder/encoder.h"

#include "coefficients/planes.h"
#include "sharp_encoder/cover.h"

enum { LEAST_ROOM = 4096 };

struct bmmv_encoder {
    image image;
    buffer *outputs;
};

bmmv_encoder *bmmv_encoder_new(const bmmv_header *header, const int8_t *map) {
    bmmv_encoder *e = bmmv_allocate(sizeof *e);
    if (!e) return NULL;
    image *im = &e->image;
    if (image_init(im, header) ||
        !(e->outputs = allocate_array((size_t)im->pyramid.stream_count, sizeof *e->outputs))) {
        bmmv_encoder_free(e);
        return NULL;
    }
    int blocks = im->map_columns * halved((int)header->height, im->parameters.block_shift);
    if (blocks) __builtin_memcpy(im->map, map, (size_t)blocks);
    return e;
}

void bmmv_encoder_free(bmmv_encoder *e) {
    for (int i = 0; e->outputs && i < e->image.pyramid.stream_count; i++)
        bmmv_release(e->outputs[i].bytes);
    image_free(&e->image);
    bmmv_release(e->outputs);
    bmmv_release(e);
}

bool bmmv_encoder_outline(const bmmv_encoder *e, int32_t index, group_outline *outline) {
    const image *im = &e->image;
    if (index >= im->pyramid.group_count) return false;
    const group *g = &im->groups[index];
    *outline =
        (group_outline){g->level, (int32_t)(g->stream - im->streams), parent_stream(im, g->stream)};
    return true;
}

bmmv_status bmmv_encoder_analyse(bmmv_encoder *e, int32_t index, const analysis_source *source,
                                 plane_survey *survey) {
    group *g = &e->image.groups[index];
    uint16_t largest[MAX_BANDS] = {0};
    if (!group_open(&e->image, g) || !analyse(&e->image, g, source, largest)) return BMMV_NO_MEMORY;
    if (source->cover) mute_covered(&e->image, g, source->cover, largest);
    for (int i = 0; i < e->image.band_count; i++) {
        uint32_t magnitude = largest[i] >> MAGNITUDE_SHIFT;
        if (magnitude) g->bands[i].wakes = g->bands[i].floor + top_bit(magnitude);
    }
    survey_group(&e->image, g, survey);
    return BMMV_OK;
}

/* The coder keeps CODER_LEAD bytes of the buffer free for bmmv_encoder_finish. */
static coder coder_of(const stream *s, const buffer *output) {
    return (coder){s->range, s->value, output->bytes + output->count,
                   output->bytes + output->capacity - CODER_LEAD};
}

bmmv_status bmmv_encoder_code(bmmv_encoder *e, int32_t index, int32_t last_step, bool release,
                              uint32_t ends[MAX_STEPS], int32_t *woke) {
    stream *s = &e->image.streams[index];
    buffer *output = &e->outputs[index];
    if (!s->model && !stream_finished(s)) {
        if (!stream_open(&e->image, s)) return BMMV_NO_MEMORY;
        output->count = 0;
    }
    if (!buffer_reserve(output, LEAST_ROOM)) return BMMV_NO_MEMORY;
    while (s->cursor.step >= last_step && !stream_finished(s)) {
        coder c = coder_of(s, output);
        bool done = code_step(&c, true, &e->image, s);
        s->range = c.range;
        s->value = c.value;
        output->count = (uint32_t)(c.at - output->bytes);
        for (int step = 0; done && step <= s->cursor.step + 1; step++) ends[step] = output->count;
        if (!done && c.at != c.end) return BMMV_BAD_ARGUMENT;
        if (!buffer_reserve(output, LEAST_ROOM)) return BMMV_NO_MEMORY;
    }
    *woke = -1;
    for (int i = 0; i < s->group_count * e->image.band_count; i++) {
        int plane = s->groups[i / e->image.band_count].bands[i % e->image.band_count].woke;
        if (plane != ASLEEP) *woke = most(*woke, step_of(plane, ZEROTREE_PASS));
    }
    if (release || stream_finished(s)) stream_close(s);
    return BMMV_OK;
}

const uint8_t *bmmv_encoder_finish(bmmv_encoder *e, int32_t index) {
    coder c = coder_of(&e->image.streams[index], &e->outputs[index]);
    for (int i = 0; i < CODER_LEAD; i++) coder_shift_out(&c);
    return e->outputs[index].bytes + CODER_LEAD;
}
