/* libFuzzer's entry to the decoder. */
#include "decoder_harness.h"

#include <string.h>

#include "container/header.h"
#include "decoder.h"

enum { LENGTH_AT = 5, CHECKSUM_BYTES = 4 };

/* The fuzzer learns nothing from the harness's own branches, and tracing them is slow. */
#define UNTRACED static __attribute__((no_sanitize("coverage")))

typedef struct {
    uint32_t reduction, channels;
    bmmv_rect rect;
} view;

static uint64_t choices;

UNTRACED uint32_t below(uint32_t limit) {
    choices = choices * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(choices >> 33) % limit;
}

UNTRACED void repair_checksums(uint8_t *file, uint32_t count) {
    for (uint32_t at = 0; at + LENGTH_AT < count; at++) {
        if (file[at] != 'B' || memcmp(file + at, "BMMV", 4)) continue;
        uint32_t length = file[at + LENGTH_AT], crc = ~0u;
        if (length <= LENGTH_AT + CHECKSUM_BYTES || length > count - at) continue;
        for (uint32_t i = 0; i < (length - CHECKSUM_BYTES) * 8; i++)
            crc = crc >> 1 ^ ((crc ^ file[at + i / 8] >> i % 8) & 1 ? 0xEDB88320u : 0);
        crc = ~crc;
        memcpy(file + at + length - CHECKSUM_BYTES, &crc, CHECKSUM_BYTES);
    }
}

UNTRACED view any_size(const bmmv_header *header) {
    int reduction = (int)below(below(8) ? 1 + below(4) : MAX_REDUCTION + 1);
    return (view){(uint32_t)reduction,
                  below(2) ? 4 : header->channels,
                  {0, 0, (uint32_t)halved((int)header->width, reduction),
                   (uint32_t)halved((int)header->height, reduction)}};
}

UNTRACED view any_region(view v) {
    uint32_t x = below(v.rect.width), y = below(v.rect.height);
    uint32_t width = 1 + below(v.rect.width - x), height = 1 + below(v.rect.height - y);
    v.rect = (bmmv_rect){x, y, below(4) ? width : 1, below(4) ? height : 1};
    return v;
}

/* Null if the decoder refuses. The memory is exact, so that a write past it is seen. */
UNTRACED uint8_t *draw(bmmv_decoder *d, view v) {
    uint8_t *pixels = malloc((size_t)v.rect.width * v.rect.height * v.channels);
    bmmv_status status = bmmv_decoder_render(d, v.reduction, v.rect.x, v.rect.y, v.rect.width,
                                             v.rect.height, v.channels, pixels);
    REQUIRE(status == BMMV_OK || status == BMMV_DAMAGED || status == BMMV_OTHER_METHOD);
    if (!status) return pixels;
    free(pixels);
    return NULL;
}

UNTRACED bmmv_status feed_in_pieces(bmmv_decoder *d, const uint8_t *file, uint32_t count) {
    bmmv_status status = BMMV_NEED_MORE;
    uint32_t longest = 1 + count / (1 + below(24));
    for (uint32_t at = 0, length; at < count; at += length) {
        length = (uint32_t)least((int)(1 + below(below(3) ? longest : 2)), (int)(count - at));
        uint8_t *piece = memcpy(malloc(length), file + at, length);
        status = bmmv_decoder_feed(d, piece, length);
        free(piece);
        const bmmv_header *header = bmmv_decoder_header(d);
        if (!header || below(2)) continue;
        /* A pixel is quick to draw, and still stops its streams in the middle of a pass. */
        view v = any_region(any_size(header));
        if (below(8)) v.rect.width = v.rect.height = 1;
        free(draw(d, v));
    }
    return status;
}

UNTRACED void require_same(bmmv_decoder *d, view part, view whole, const uint8_t *expected) {
    uint8_t *pixels = draw(d, part);
    REQUIRE(!pixels == !expected);
    size_t row = part.rect.width * part.channels;
    for (uint32_t y = 0; pixels && y < part.rect.height; y++) {
        size_t start = ((part.rect.y + y) * whole.rect.width + part.rect.x) * part.channels;
        REQUIRE(!memcmp(pixels + y * row, expected + start, row));
    }
    free(pixels);
}

/* As Python draws once the last bytes have come: sheets shrink to the size that is asked for, and
   any stream may be forgotten between two views. */
UNTRACED void require_same_when_finished(bmmv_decoder *d, view whole, const uint8_t *expected) {
    const bmmv_header *header = bmmv_decoder_header(d);
    size_t size = (size_t)whole.rect.width * whole.rect.height * whole.channels;
    uint8_t *decoded = calloc(header->stream_count, 1), *pixels = malloc(size);
    uint32_t reductions[] = {below(4), whole.reduction};
    for (int i = 0; i < COUNT(reductions); i++)
        for (uint32_t stream = 0; stream < header->stream_count; stream++) {
            if (decoded[stream] && below(2)) bmmv_decoder_forget(d, stream), decoded[stream] = 0;
            if (!decoded[stream]) REQUIRE(!bmmv_decoder_advance(d, stream, true));
            REQUIRE(!bmmv_decoder_keep_only(d, stream, reductions[i]));
            decoded[stream] = 1;
        }
    REQUIRE(!bmmv_decoder_draw(d, whole.reduction, &whole.rect, whole.channels, pixels));
    REQUIRE(!memcmp(pixels, expected, size));
    free(decoded);
    free(pixels);
}

void check_decoder(const uint8_t *input, size_t size) {
    uint32_t count = (uint32_t)size - SEED_BYTES;
    choices = 0;
    memcpy(&choices, input + count, SEED_BYTES);
    uint8_t *file = memcpy(malloc(count), input, count);
    if (below(16)) repair_checksums(file, count);

    bmmv_decoder *at_once = bmmv_decoder_new(MAX_PIXELS), *in_pieces = bmmv_decoder_new(MAX_PIXELS);
    REQUIRE(bmmv_decoder_feed(at_once, file, count) == feed_in_pieces(in_pieces, file, count));
    const bmmv_header *header = bmmv_decoder_header(at_once);
    REQUIRE(!header == !bmmv_decoder_header(in_pieces));
    if (header) {
        REQUIRE(!memcmp(header, bmmv_decoder_header(in_pieces), sizeof *header));
        view whole = any_size(header);
        uint8_t *expected = draw(at_once, whole);
        require_same(in_pieces, any_region(whole), whole, expected);
        if (!below(4)) require_same(in_pieces, whole, whole, expected);
        if (expected && !below(3)) require_same_when_finished(in_pieces, whole, expected);
        free(expected);
    }
    bmmv_decoder_free(at_once);
    bmmv_decoder_free(in_pieces);
    free(file);
}

/* heap_harness.c has an entry of its own. */
__attribute__((weak)) int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size) {
    if (size > SEED_BYTES) check_decoder(input, size);
    return 0;
}
