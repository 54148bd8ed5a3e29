/* The header of a part, and the fields that it is made of. */
#ifndef BMMV_HEADER_H
#define BMMV_HEADER_H

#include "common/base.h"

enum { MAX_HEADER = 255, MAX_SIDE = 1 << 20, MAX_REDUCTION = 15 };

typedef struct {
    const uint8_t *at, *end;
    bool overrun;
} fields;

INLINE uint32_t next_byte(fields *f) {
    if (f->at < f->end) return *f->at++;
    f->overrun = true;
    return 0;
}

uint32_t next_number(fields *f);

/* False unless the rectangle is inside the picture and not empty. */
bool next_rect(fields *f, const bmmv_header *header, bmmv_rect *rect);

/* Offsets in the result count from the header's first byte. */
bmmv_status BMMV_NATIVE(bmmv_read_header)(const uint8_t *bytes, uint32_t count,
                                          bmmv_header *header);

#endif
