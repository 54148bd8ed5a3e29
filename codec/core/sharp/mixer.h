/* The sharp layer's odds: counters that each know one context, and a mix of what they say. */
#ifndef BMMV_SHARP_MIXER_H
#define BMMV_SHARP_MIXER_H

#include "common/range_coder.h"

/* All zero is a counter that has seen nothing. */
typedef struct {
    int16_t lean; /* the chance of a 1, less a half, in 65536ths */
    uint8_t seen;
    uint8_t check; /* in a hashed table: more bits of the hash */
} counter;

enum { MAX_LOGIT = 1919, LOGIT_STEPS = 1024, TRUST_CLASSES = 5, MAX_SEEN = 255 };
enum { COUNTERS = 4, HINTS = 2, MAX_WEIGHT = 4 << 16, LEAST_ERROR = 2048 };

/* Weights in 65536ths. A counter's weight depends on how much it has seen. */
typedef struct {
    int32_t counters[COUNTERS][TRUST_CLASSES], hints[HINTS];
} mixer;

typedef struct {
    int16_t logits[LOGIT_STEPS];  /* the inverse of chance_of */
    uint16_t rates[MAX_SEEN + 1]; /* in 32768ths */
    uint8_t trust[MAX_SEEN + 1];
} odds_tables;

/* What is known before one symbol. Hints are logits that need no learning. */
typedef struct {
    mixer *mixer;
    counter *counters[COUNTERS];
    int hints[HINTS];
    int inputs[COUNTERS];
    int32_t *weights[COUNTERS];
    int logit;
} forecast;

/* Rounds toward the symbol, so that a counter can become all but certain. */
INLINE void counter_learn(const odds_tables *t, counter *x, bool bit) {
    int sign = bit ? 1 : -1, room = 32760 - sign * x->lean;
    x->lean = (int16_t)(x->lean + sign * ((room * t->rates[x->seen] + 32767) >> 15));
    x->seen += x->seen < MAX_SEEN;
}

INLINE int counter_logit(const odds_tables *t, const counter *x) {
    return t->logits[(x->lean + 32768) >> 6];
}

/* The walk checks for bytes once a pixel, so `coder_ready` fails only in a damaged stream. */
INLINE bool code_sharp_bit(coder *c, bool encoding, uint32_t chance, bool bit) {
    return coder_ready(c, encoding) && code_with_chance(c, encoding, chance, bit);
}

INLINE bool code_counted(coder *c, bool encoding, const odds_tables *t, counter *x, bool bit) {
    bit = code_sharp_bit(c, encoding, (uint32_t)(x->lean + 32768), bit);
    counter_learn(t, x, bit);
    return bit;
}

INLINE void forecast_mix(const odds_tables *t, forecast *f) {
    int sum = 0;
    UNROLLED for (int i = 0; i < COUNTERS; i++) {
        const counter *x = f->counters[i];
        f->weights[i] = &f->mixer->counters[i][t->trust[x->seen]];
        /* That a context is new says something too. */
        f->inputs[i] = counter_logit(t, x) - 128 * !x->seen;
        sum += *f->weights[i] * f->inputs[i] >> 8;
    }
    UNROLLED for (int i = 0; i < HINTS; i++) sum += f->mixer->hints[i] * f->hints[i] >> 8;
    f->logit = clamp(sum >> 8, -MAX_LOGIT, MAX_LOGIT);
}

INLINE void weight_learn(int32_t *weight, int input, int error) {
    *weight = clamp(*weight + ((input * error + (1 << 14)) >> 15), -MAX_WEIGHT, MAX_WEIGHT);
}

INLINE bool code_mixed(coder *c, bool encoding, const odds_tables *t, forecast *f, bool bit) {
    uint32_t chance = chance_of(f->logit);
    bit = code_sharp_bit(c, encoding, chance, bit);
    int error = (bit << 16) - (int)chance;
    UNROLLED for (int i = 0; i < COUNTERS; i++) counter_learn(t, f->counters[i], bit);
    /* Most symbols were expected, and would move the weights too little to be worth the time. */
    if (__builtin_abs(error) < LEAST_ERROR) return bit;
    UNROLLED for (int i = 0; i < COUNTERS; i++) weight_learn(f->weights[i], f->inputs[i], error);
    UNROLLED for (int i = 0; i < HINTS; i++) weight_learn(&f->mixer->hints[i], f->hints[i], error);
    return bit;
}

#endif
