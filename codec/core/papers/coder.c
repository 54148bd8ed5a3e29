#include "coder.h"

#include <stdlib.h>

static const uint64_t WHOLE_RANGE = (uint64_t)1 << 32;

static papers_coder *coder_new(size_t contexts) {
    papers_coder *coder = calloc(1, sizeof *coder + contexts * sizeof coder->models[0]);
    if (coder) coder->range = WHOLE_RANGE;
    return coder;
}

static bool grow_output(papers_coder *coder) {
    size_t capacity = 2 * coder->capacity + 1024;
    uint8_t *output = realloc(coder->output, capacity);
    if (!output) return false;
    coder->output = output;
    coder->capacity = capacity;
    return true;
}

papers_coder *papers_encoder_new(size_t contexts) {
    papers_coder *coder = coder_new(contexts);
    if (coder) coder->stopped = !grow_output(coder);
    return coder;
}

papers_coder *papers_decoder_new(size_t contexts, const uint8_t *bytes, size_t count) {
    papers_coder *coder = coder_new(contexts);
    if (!coder) return NULL;
    coder->decoding = true;
    coder->input = bytes;
    coder->capacity = count;
    coder->range = 1;
    while (coder->range < WHOLE_RANGE) papers_shift(coder);
    return coder;
}

void papers_coder_free(papers_coder *coder) {
    if (coder) free(coder->output);
    free(coder);
}

static void read_byte(papers_coder *coder) {
    bool held = coder->position < coder->capacity;
    coder->low = coder->low << 8 | (held ? coder->input[coder->position++] : 0u);
    coder->unknown = coder->unknown << 8 | (held ? 0u : 0xFFu);
}

static void write_byte(papers_coder *coder) {
    if (coder->position == coder->capacity && !grow_output(coder)) {
        coder->stopped = true;
        return;
    }
    /* The interval never leaves [0, 1), so a carry ends inside the bytes written. */
    if (coder->low >= WHOLE_RANGE)
        for (size_t at = coder->position; ++coder->output[--at] == 0;) continue;
    coder->output[coder->position++] = (uint8_t)(coder->low >> 24);
    coder->low = coder->low % LEAST_RANGE << 8;
}

void papers_shift(papers_coder *coder) {
    if (coder->decoding) read_byte(coder);
    else write_byte(coder);
    coder->range <<= 8;
}

size_t papers_encoder_length(const papers_coder *coder) { return coder->position; }

const uint8_t *papers_encoder_finish(papers_coder *coder) {
    /* The fewest bytes that stay inside the interval whatever follows them: two at most. */
    for (unsigned count = 0;; count++) {
        uint64_t unit = WHOLE_RANGE >> 8 * count;
        uint64_t start = (coder->low + unit - 1) / unit * unit;
        if (start + unit > coder->low + coder->range) continue;
        coder->low = start;
        while (count--) write_byte(coder);
        return coder->stopped ? NULL : coder->output;
    }
}
