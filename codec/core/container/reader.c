#include "container/reader.h"

enum { MAX_NUMBER_BYTES = 5 };

/* Cutting takes some 400 bytes for each record, so their number is tied to the file's length. */
enum { FREE_RECORDS = 1 << 18, BYTES_PER_RECORD = 64 };

static bool same_image(const bmmv_header *a, const bmmv_header *b) {
    bool same = a->width == b->width && a->height == b->height && a->channels == b->channels &&
                a->method == b->method && a->version == b->version && a->features == b->features &&
                a->parameter_count == b->parameter_count;
    for (uint32_t i = 0; i < a->parameter_count; i++) same &= a->parameters[i] == b->parameters[i];
    return same;
}

static bmmv_status take_header(reader *r) {
    bmmv_header header;
    bmmv_status status = bmmv_read_header(r->partial, r->partial_count, &header);
    if (status == BMMV_NEED_MORE) return BMMV_OK;
    if (status) return r->streams && status == BMMV_NOT_BMMV ? BMMV_DAMAGED : status;
    if (r->streams && !same_image(&header, &r->header)) return BMMV_MISMATCH;
    if ((uint64_t)header.width * header.height > r->max_pixels) return BMMV_TOO_LARGE;

    uint32_t start = r->offset - r->partial_count;
    if ((start + header.finished[BMMV_STAGES - 1]) >> 31) return BMMV_TOO_LARGE;
    header.chunks_start += start;
    for (int stage = 0; stage < BMMV_STAGES; stage++) {
        header.ends[stage] += start;
        header.finished[stage] += start;
    }
    if (!r->streams) r->streams = allocate_array(header.stream_count, sizeof *r->streams);
    if (!r->streams) return BMMV_NO_MEMORY;
    for (uint32_t i = 0; i < header.stream_count; i++) r->streams[i].position = 0;
    r->header = header;
    r->partial_count = 0;
    return BMMV_OK;
}

/* A number between chunks: a chunk's stream and length, or a position after a length of zero. */
static bmmv_status take_number(reader *r) {
    uint32_t room = r->header.finished[BMMV_STAGES - 1] - r->offset;
    if (!room) { /* a part may end anywhere */
        r->partial_count = r->seeking = false;
        return BMMV_OK;
    }
    if (r->partial[r->partial_count - 1] >= 128)
        return r->partial_count < MAX_NUMBER_BYTES ? BMMV_OK : BMMV_DAMAGED;
    fields f = {r->partial, r->partial + r->partial_count, false};
    uint32_t number = next_number(&f);
    r->partial_count = 0;
    if (f.overrun) return BMMV_DAMAGED;
    if (r->seeking) {
        r->seeking = false;
        r->streams[r->stream].position = number;
        return number > r->streams[r->stream].held.count ? BMMV_MISMATCH : BMMV_OK;
    }
    r->stream = number % r->header.stream_count;
    r->remaining = number / r->header.stream_count;
    r->seeking = !r->remaining;
    if (r->remaining > room) r->remaining = room;
    return BMMV_OK;
}

static bmmv_status take_data(reader *r, const uint8_t *bytes, uint32_t count) {
    stream_bytes *stream = &r->streams[r->stream];
    uint32_t known = stream->held.count - stream->position;
    r->remaining -= count;
    stream->position += count;
    if (known >= count) return BMMV_OK;
    chunk_record record = {r->stream, stream->held.count, count - known, r->offset};
    if (r->records.count / sizeof record >= FREE_RECORDS + r->offset / BYTES_PER_RECORD)
        return BMMV_TOO_LARGE;
    bool kept = buffer_append(&stream->held, bytes + known, record.length) &&
                (!r->keeps_records || buffer_append(&r->records, &record, sizeof record));
    return kept ? BMMV_OK : BMMV_NO_MEMORY;
}

bmmv_status reader_feed(reader *r, const uint8_t *bytes, uint32_t count) {
    while (count && !r->failure) {
        bool in_part = r->offset < r->header.finished[BMMV_STAGES - 1];
        uint32_t taken = !r->remaining ? 1 : r->remaining < count ? r->remaining : count;
        r->offset += taken;
        if (r->remaining) {
            r->failure = take_data(r, bytes, taken);
        } else {
            r->partial[r->partial_count++] = *bytes;
            r->failure = in_part ? take_number(r) : take_header(r);
        }
        bytes += taken;
        count -= taken;
    }
    return r->failure ? r->failure : r->streams ? BMMV_OK : BMMV_NEED_MORE;
}

void reader_free(reader *r) {
    for (uint32_t i = 0; i < r->header.stream_count; i++) bmmv_release(r->streams[i].held.bytes);
    bmmv_release(r->streams);
    bmmv_release(r->records.bytes);
}
