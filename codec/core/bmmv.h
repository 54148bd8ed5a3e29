/* The decoder's interface, the same in the native library and in WebAssembly.

   To draw a file as it arrives:

       bmmv_decoder *decoder = bmmv_decoder_new(100000000);
       uint8_t piece[4096], *rgba = NULL;
       for (size_t count; decoder && (count = fread(piece, 1, sizeof piece, file));) {
           bmmv_status status = bmmv_decoder_feed(decoder, piece, (uint32_t)count);
           if (status == BMMV_NEED_MORE) continue;
           if (status) break;
           const bmmv_header *h = bmmv_decoder_header(decoder);
           if (!rgba && !(rgba = bmmv_allocate(h->width * h->height * 4))) break;
           if (bmmv_decoder_render(decoder, 0, 0, 0, h->width, h->height, 4, rgba)) break;
           show(rgba, h->width, h->height);
       }
       bmmv_release(rgba);
       bmmv_decoder_free(decoder);

   A build with BMMV_WITHOUT_SHARP, such as bmmv.wasm, answers BMMV_NEWER_VERSION to a file with a
   sharp layer. */
#ifndef BMMV_H
#define BMMV_H

#include <stdint.h>

/* BMMV_NATIVE marks what only Python calls. */
#ifdef __wasm__
#define BMMV_EXPORT(name) __attribute__((export_name(#name))) name
#define BMMV_NATIVE(name) name
#else
#define BMMV_EXPORT(name) __attribute__((visibility("default"))) name
#define BMMV_NATIVE(name) BMMV_EXPORT(name)
#endif

typedef enum {
    BMMV_OK = 0,
    BMMV_NEED_MORE = 1, /* the header is incomplete; feeding more resumes */
    BMMV_NOT_BMMV = 2,
    BMMV_NEWER_VERSION = 3, /* or a feature that this build does not know */
    BMMV_DAMAGED = 4,
    BMMV_TOO_LARGE = 5,
    BMMV_NO_MEMORY = 6,
    BMMV_OTHER_METHOD = 7, /* the header is good, but the core cannot draw this method */
    BMMV_BAD_ARGUMENT = 8,
    BMMV_MISMATCH = 9, /* a part belongs to another image, or continues bytes that are not held */
} bmmv_status;

enum { BMMV_STAGES = 4, BMMV_MAX_PARAMETERS = 128 };

/* The features: what a file uses beyond version 1. */
enum { BMMV_DISPLAY_P3 = 1, BMMV_SHARP_LAYER = 2, BMMV_THRIFT = 4 };

typedef struct {
    uint32_t x, y, width, height;
} bmmv_rect;

/* A file is one or more parts, each a header and its chunks. Every field up to `parameters` is a
   32-bit word, so that JavaScript reads them as one Uint32Array. Offsets count from the first byte
   that was fed. Stages run 1/64, 1/16, 1/4, full; those above a cut's size lie at its end. */
typedef struct {
    uint32_t width, height, channels; /* of the whole image, in a cut too */
    uint32_t method;                  /* 0 is the default method */
    uint32_t reduction;               /* the size that the part was cut for: halvings of a side */
    bmmv_rect region;                 /* what it was cut for, in full-size pixels */
    uint32_t chunks_start;
    uint32_t ends[BMMV_STAGES];
    uint32_t finished[BMMV_STAGES];   /* the last is the end of the part */
    uint32_t area_width, area_height; /* in full-size pixels */
    uint32_t version, features;
    uint32_t stream_count;
    uint32_t parameter_count;
    uint8_t parameters[BMMV_MAX_PARAMETERS];
} bmmv_header;

typedef struct bmmv_decoder bmmv_decoder;

/* Null when memory runs out. An image of more than `max_pixels` gives BMMV_TOO_LARGE. */
bmmv_decoder *BMMV_EXPORT(bmmv_decoder_new)(uint32_t max_pixels);
void BMMV_EXPORT(bmmv_decoder_free)(bmmv_decoder *decoder);

/* Copies the next bytes, in pieces of any size. After a whole part, another cut of the same file
   may follow; bytes that are already held are skipped. A failure is final, but what came before
   it can still be drawn. */
bmmv_status BMMV_EXPORT(bmmv_decoder_feed)(bmmv_decoder *decoder, const uint8_t *bytes,
                                           uint32_t count);

/* The header of the latest part, or null before the first is complete. */
const bmmv_header *BMMV_EXPORT(bmmv_decoder_header)(const bmmv_decoder *decoder);

/* Decodes what the rectangle needs and has not been decoded yet, and draws it. The rectangle is in
   pixels of the picture halved `reduction` times. `channels` is 4 for RGBA with straight alpha,
   or in the native build the image's own count. Rows are packed. */
bmmv_status BMMV_EXPORT(bmmv_decoder_render)(bmmv_decoder *decoder, uint32_t reduction, uint32_t x,
                                             uint32_t y, uint32_t width, uint32_t height,
                                             uint32_t channels, uint8_t *pixels);

/* Zeroed memory for the bytes and pixels that JavaScript passes. Null when memory runs out. */
void *BMMV_EXPORT(bmmv_allocate)(uint32_t count);
void BMMV_EXPORT(bmmv_release)(void *memory);

#endif
