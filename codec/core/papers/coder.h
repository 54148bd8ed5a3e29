/* A binary adaptive arithmetic coder. One function codes a bit in either direction, so an encoder
   and its decoder are the same traversal and cannot drift apart. */
#ifndef PAPERS_CODER_H
#define PAPERS_CODER_H

#include "papers.h"

enum { PROBABILITY_BITS = 20, EVEN_ODDS = 1 << (PROBABILITY_BITS - 1), SLOWEST_RATE = 256 };
enum { LEAST_RANGE = 1 << 24 };

/* All zeros is a fresh model. */
typedef struct {
    int32_t lean; /* the probability of a zero, less EVEN_ODDS */
    int32_t seen;
} bit_model;

enum { PREVIOUS_SYMBOLS = 5 };

typedef struct {
    bit_model longer[PAPERS_MAX_SYMBOL_BITS];
    bit_model second_bit[PAPERS_MAX_SYMBOL_BITS + 1];
} symbol_model;

struct papers_coder {
    bool decoding;
    bool stopped; /* a decoder's bytes have ended, or an encoder's memory has */
    uint64_t range;
    uint64_t low;     /* encoder: the interval's start; decoder: the code's offset in it */
    uint64_t unknown; /* decoder: how much the bytes past the end could add to `low` */
    const uint8_t *input;
    uint8_t *output;
    size_t position, capacity;
    symbol_model models[][PREVIOUS_SYMBOLS];
};

/* Moves one byte out of an encoder's interval, or into a decoder's. */
void papers_shift(papers_coder *coder);

/* Returns `bit` from an encoder, and the next bit from a decoder. A decoder stops at the first bit
   that missing bytes could change, so a prefix yields no wrong one. From then on it gives 0. */
static inline bool code_with_odds(papers_coder *coder, int32_t zero_probability, bool bit) {
    if (coder->stopped) return false;
    uint64_t split = coder->range * (uint64_t)zero_probability >> PROBABILITY_BITS;
    if (coder->decoding) {
        bit = coder->low >= split;
        if (bit) coder->low -= split;
        else coder->stopped = coder->low + coder->unknown >= split;
    } else if (bit) {
        coder->low += split;
    }
    coder->range = bit ? coder->range - split : split;
    while (coder->range < LEAST_RANGE) papers_shift(coder);
    return bit;
}

static inline bool code_even_bit(papers_coder *coder, bool bit) {
    return code_with_odds(coder, EVEN_ODDS, bit);
}

static inline bool code_bit(papers_coder *coder, bit_model *model, bool bit) {
    bit = code_with_odds(coder, EVEN_ODDS + model->lean, bit);
    /* The division rounds toward zero, which keeps both probabilities above zero. */
    int32_t rate = model->seen + 2;
    model->lean += ((bit ? -EVEN_ODDS : EVEN_ODDS) - model->lean) / rate;
    model->seen += rate < SLOWEST_RATE;
    return bit;
}

static inline unsigned bit_length(uint32_t value) {
    return value ? 32 - (unsigned)__builtin_clz(value) : 0;
}

#endif
