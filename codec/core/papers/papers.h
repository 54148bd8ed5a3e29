/* The loops of the papers' methods that are too slow in Python. */
#ifndef PAPERS_H
#define PAPERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PAPERS_EXPORT __attribute__((visibility("default")))

/* One direction of one arithmetic-coded stream, with `contexts` sets of symbol models. */
typedef struct papers_coder papers_coder;

/* Both are null when memory runs out. A decoder borrows its bytes. */
PAPERS_EXPORT papers_coder *papers_encoder_new(size_t contexts);
PAPERS_EXPORT papers_coder *papers_decoder_new(size_t contexts, const uint8_t *bytes, size_t count);
PAPERS_EXPORT void papers_coder_free(papers_coder *coder);

/* The bytes that an encoder has written so far. */
PAPERS_EXPORT size_t papers_encoder_length(const papers_coder *coder);

/* Ends the stream and lends its bytes. Null if memory ran out at any time. */
PAPERS_EXPORT const uint8_t *papers_encoder_finish(papers_coder *coder);

enum { PAPERS_MAX_SYMBOL_BITS = 28 };

/* Writes or reads `count` symbols below 2^`bits`, each under its own context. Returns how many
   were coded: fewer where a decoder's bytes end. */
PAPERS_EXPORT size_t papers_code_symbols(papers_coder *coder, int32_t *symbols,
                                         const uint8_t *contexts, size_t count, size_t bits);

/* Writes or reads pyramids of (channels, height, width) with SPECK. An encoder takes integers of
   at most 29 bits and stops soon after `max_bytes`. A decoder takes zeros, and leaves twice the
   middle of each coefficient's interval. False when memory runs out. */
PAPERS_EXPORT bool papers_code_speck(papers_coder *coder, int32_t *values, size_t channels,
                                     size_t height, size_t width, size_t levels, size_t max_bytes);

enum { PAPERS_VECTOR_LENGTH = 21 };

/* Clusters vectors in one pass, and numbers each one's codeword in order of creation. `capacity`
   is at least 1. False when memory runs out. */
PAPERS_EXPORT bool papers_cluster(const float *vectors, size_t count, float threshold,
                                  size_t capacity, int32_t *indices);

#endif
