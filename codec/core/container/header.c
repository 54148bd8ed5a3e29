#include "container/header.h"

#include "container/areas.h"
#include "container/sheets.h"

enum { NEWEST_VERSION = 2, KNOWN_FEATURES = BMMV_DISPLAY_P3 | SHARP_FEATURE | BMMV_THRIFT };
enum { VERSION_AT = 4, LENGTH_AT = 5, FIELDS_AT = 6, CHECKSUM_BYTES = 4 };

uint32_t next_number(fields *f) {
    uint64_t value = 0;
    for (int shift = 0; shift < 35; shift += 7) {
        uint32_t byte = next_byte(f);
        value |= (uint64_t)(byte & 127) << shift;
        if (byte < 128 && !(value >> 31)) return (uint32_t)value;
    }
    f->overrun = true;
    return 0;
}

bool next_rect(fields *f, const bmmv_header *header, bmmv_rect *rect) {
    rect->x = next_number(f);
    rect->y = next_number(f);
    rect->width = next_number(f);
    rect->height = next_number(f);
    return rect->width && rect->height && rect->x + rect->width <= header->width &&
           rect->y + rect->height <= header->height;
}

static uint32_t crc32(const uint8_t *bytes, uint32_t count) {
    uint32_t crc = ~0u;
    for (uint32_t i = 0; i < count * 8; i++)
        crc = crc >> 1 ^ ((crc ^ bytes[i / 8] >> i % 8) & 1 ? 0xEDB88320u : 0);
    return ~crc;
}

static bool next_stages(fields *f, bmmv_header *header) {
    uint64_t end = header->chunks_start, finished = 0;
    for (int stage = 0; stage < BMMV_STAGES; stage++) {
        end += next_number(f);
        finished = (finished > end ? finished : end) + next_number(f);
        header->ends[stage] = (uint32_t)end;
        header->finished[stage] = (uint32_t)finished;
    }
    return !(finished >> 31);
}

static bool next_picture(fields *f, bmmv_header *header) {
    header->method = next_byte(f);
    uint32_t packed = next_byte(f);
    header->channels = (packed & 3) + 1;
    header->reduction = packed >> 4;
    header->width = next_number(f);
    header->height = next_number(f);
    header->region = (bmmv_rect){0, 0, header->width, header->height};
    if (header->width - 1 >= MAX_SIDE || header->height - 1 >= MAX_SIDE) return false;
    return !(packed & 8) && (!(packed & 4) || next_rect(f, header, &header->region));
}

bmmv_status bmmv_read_header(const uint8_t *bytes, uint32_t count, bmmv_header *header) {
    for (uint32_t i = 0; i < VERSION_AT && i < count; i++)
        if (bytes[i] != "BMMV"[i]) return BMMV_NOT_BMMV;
    if (count <= VERSION_AT) return BMMV_NEED_MORE;
    if (bytes[VERSION_AT] > NEWEST_VERSION) return BMMV_NEWER_VERSION;
    if (count <= LENGTH_AT || count < bytes[LENGTH_AT]) return BMMV_NEED_MORE;
    uint32_t length = bytes[LENGTH_AT], stored;
    if (!bytes[VERSION_AT] || length < FIELDS_AT + CHECKSUM_BYTES) return BMMV_DAMAGED;
    fields f = {bytes + FIELDS_AT, bytes + length - CHECKSUM_BYTES, false};
    __builtin_memcpy(&stored, f.end, CHECKSUM_BYTES);
    if (stored != crc32(bytes, length - CHECKSUM_BYTES)) return BMMV_DAMAGED;

    *header = (bmmv_header){.chunks_start = length, .version = bytes[VERSION_AT]};
    if (header->version > 1) header->features = next_number(&f);
    /* Before the other fields, since a later feature may add to them. */
    if (header->features & ~(uint32_t)KNOWN_FEATURES) return BMMV_NEWER_VERSION;
    if (!next_picture(&f, header) || !next_stages(&f, header) || f.overrun) return BMMV_DAMAGED;
    if (header->method && header->features & (SHARP_FEATURE | BMMV_THRIFT)) return BMMV_DAMAGED;
    header->parameter_count = (uint32_t)(f.end - f.at);
    if (header->parameter_count > BMMV_MAX_PARAMETERS) return BMMV_DAMAGED;
    __builtin_memcpy(header->parameters, f.at, header->parameter_count);
    bmmv_divide(header);
    return BMMV_OK;
}
