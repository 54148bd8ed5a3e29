/* Sorts the bytes of a file, as they arrive, into its streams. */
#ifndef BMMV_READER_H
#define BMMV_READER_H

#include "common/buffer.h"
#include "container/header.h"

typedef struct {
    buffer held;
    uint32_t position; /* where the present part's next chunk belongs */
} stream_bytes;

typedef struct {
    uint32_t stream, start, length; /* `start` counts within the stream */
    uint32_t file_end;
} chunk_record;

typedef struct {
    bmmv_header header;
    stream_bytes *streams; /* null until the first header is complete */
    bmmv_status failure;
    uint32_t max_pixels;
    uint32_t offset;
    uint32_t stream, remaining; /* of the chunk being read */
    bool seeking;               /* the next number is a position in `stream` */
    uint32_t partial_count;
    uint8_t partial[MAX_HEADER]; /* the header or number being read */
    bool keeps_records;
    buffer records;
} reader;

bmmv_status reader_feed(reader *r, const uint8_t *bytes, uint32_t count);
void reader_free(reader *r);

#endif
