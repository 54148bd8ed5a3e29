/* Bytes that grow at their end. */
#ifndef BMMV_BUFFER_H
#define BMMV_BUFFER_H

#include "common/base.h"

typedef struct {
    uint8_t *bytes;
    uint32_t count, capacity;
} buffer;

static inline bool buffer_reserve(buffer *b, uint32_t more) {
    uint64_t needed = (uint64_t)b->count + more;
    if (needed <= b->capacity) return true;
    needed += needed / 2 + 64;
    uint8_t *grown = needed >> 31 ? NULL : bmmv_allocate((uint32_t)needed);
    if (!grown) return false;
    if (b->count) __builtin_memcpy(grown, b->bytes, b->count);
    bmmv_release(b->bytes);
    b->bytes = grown;
    b->capacity = (uint32_t)needed;
    return true;
}

static inline bool buffer_append(buffer *b, const void *bytes, uint32_t count) {
    if (!buffer_reserve(b, count)) return false;
    if (count) __builtin_memcpy(b->bytes + b->count, bytes, count);
    b->count += count;
    return true;
}

#endif
