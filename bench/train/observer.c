/* Records what the encoder codes, and in which surroundings. For one thread only. */
#include <stdlib.h>
#include <string.h>

#include "signs.h"

enum { LEVEL_CLASSES = 3, CAPACITY = 1 << 18, ZEROTREE_THINNING = 32 };

typedef struct {
    uint8_t kind, pass, level, significant, weight;
    uint8_t neighbours[RELATIONS][AGES][3][3]; /* how many have reached each age */
} coefficient_event;

typedef struct {
    int8_t orientation, positive;
    int8_t signs[SIGN_ROWS][LANES];
} sign_event;

#define SHOWN __attribute__((visibility("default")))
SHOWN coefficient_event coefficient_events[CAPACITY];
SHOWN sign_event sign_events[CAPACITY];
SHOWN int32_t coefficient_count, sign_count, context_count = CONTEXT_COUNT;
SHOWN int32_t coefficient_thinning = 1, sign_thinning = 1;
SHOWN double bit_counts[LEVEL_CLASSES][CONTEXT_COUNT][2];

static const stream *present;

void observe_stream(const void *s) { present = s; }

/* A starting probability matters only until its context has learned, so early symbols count most. */
void observe_bit(const void *coded, bool bit) {
    const context *x = coded;
    int level = least(present->groups[present->group_count - 1].level, LEVEL_CLASSES);
    bit_counts[level - 1][x - (const context *)&present->model->contexts][bit] +=
        (double)(x->rate - LAST_RATE) / FIRST_RATE;
}

void observe_sign(const void *walk, int x, int y, bool positive) {
    if (sign_count == CAPACITY || rand() % sign_thinning) return;
    band_walk w = *(const band_walk *)walk;
    sign_weights learned = {{0}};
    lanes one = lanes_filled(1);
    w.sign_weights = &learned;
    sign_rows(&w, x, y, &one, true);
    sign_event *event = &sign_events[sign_count++];
    event->orientation = (int8_t)(w.index % ORIENTATIONS);
    event->positive = positive;
    for (int i = 0; i < SIGN_ROWS * LANES; i++)
        event->signs[i / LANES][i % LANES] = (int8_t)learned[i / LANES][i % LANES];
}

static void count_neighbour(coefficient_event *event, const band_walk *w, int relation, int dx, int dy,
                            int word, int threshold) {
    bool transposed = w->index % ORIENTATIONS == HIGH_IN_Y;
    for (int age = 0; age < AGES && word >= threshold << age; age++)
        event->neighbours[relation][age][transposed ? dx : dy][transposed ? dy : dx]++;
}

static void count_band(coefficient_event *event, const band_walk *w, int relation, int index, int at) {
    const band *b = &w->group->bands[index];
    int reach = stamp_rows(relation) / 2;
    for (int dy = -reach; dy <= reach; dy++)
        for (int dx = -reach; dx <= reach; dx++)
            if (b->scores[at + dy * w->stride + dx] >> STRENGTH_SHIFT)
                count_neighbour(event, w, relation, abs(dx), abs(dy), b->words[at + dy * w->stride + dx],
                                word_threshold(b, w->plane));
}

static void count_parents(coefficient_event *event, const band_walk *w, int x, int y) {
    for (int dy = -1; w->parent_words && dy <= 1; dy++)
        for (int dx = -1; dx <= 1; dx++)
            count_neighbour(event, w, PARENT, stamp_distance(PARENT, (x & 1) - 2 * dx),
                            stamp_distance(PARENT, (y & 1) - 2 * dy),
                            w->parent_words[(y / 2 + dy) * w->parent_stride + x / 2 + dx],
                            w->parent_threshold);
}

void observe_coefficients(const void *walk, int left, int top, uint64_t mask) {
    const band_walk *w = walk;
    int channel = w->index / ORIENTATIONS, orientation = w->index % ORIENTATIONS;
    for (; mask && coefficient_count < CAPACITY; mask &= mask - 1) {
        int x = left + __builtin_ctzll(mask) % TILE, y = top + __builtin_ctzll(mask) / TILE;
        int at = y * w->stride + x;
        bool significant = w->words[at] >= w->threshold;
        int weight = !significant && w->scores[at] < POSSIBLE_SCORE / 2 ? ZEROTREE_THINNING : 1;
        if (rand() % (weight * coefficient_thinning)) continue;
        coefficient_event *event = &coefficient_events[coefficient_count++];
        *event = (coefficient_event){(uint8_t)(2 * w->chroma + (orientation == DIAGONAL)),
                                     (uint8_t)w->pass, (uint8_t)w->group->level, significant,
                                     (uint8_t)weight, {{{{0}}}}};
        count_band(event, w, OWN, w->index, at);
        count_band(event, w, FIRST_SIBLING, sibling_of(w->index, 0), at);
        count_band(event, w, SECOND_SIBLING, sibling_of(w->index, 1), at);
        if (w->chroma) {
            count_band(event, w, LUMA, orientation, at);
            count_band(event, w, OTHER_CHROMA, (3 - channel) * ORIENTATIONS + orientation, at);
        }
        count_parents(event, w, x, y);
    }
}
