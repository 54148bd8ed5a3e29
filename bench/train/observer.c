/* Records what the encoder codes, and in which surroundings. For one thread only. */
#include <stdlib.h>
#include <string.h>

#include "coefficients/signs.h"
#include "render/lifting.h"

enum { LEVEL_CLASSES = 3, CAPACITY = 1 << 18, ZEROTREE_THINNING = 32 };

typedef struct {
    uint8_t kind, pass, level, significant, weight;
    uint8_t neighbours[RELATIONS][AGES][3][3]; /* how many have reached each age */
} coefficient_event;

typedef struct {
    int8_t kind, positive;
    int8_t clues[SIGN_CLUES];
} sign_event;

#define SHOWN __attribute__((visibility("default")))
SHOWN coefficient_event coefficient_events[CAPACITY];
SHOWN sign_event sign_events[CAPACITY];
SHOWN int32_t coefficient_count, sign_count, context_count = CONTEXT_COUNT;
SHOWN int32_t coefficient_thinning = 1, sign_thinning = 1;
SHOWN double bit_counts[LEVEL_CLASSES][CONTEXT_COUNT][2];

SHOWN int32_t context_uses[LEVEL_CLASSES][CONTEXT_COUNT]; /* in the present image */

static const stream *present;

void observe_stream(const void *s) { present = s; }

/* A starting probability matters only until its context has learned, so early symbols count most.
 */
void observe_bit(const void *coded, bool bit) {
    const context *x = coded;
    int level = least(present->groups[present->group_count - 1].level, LEVEL_CLASSES);
    ptrdiff_t index = x - (const context *)&present->model->contexts;
    bit_counts[level - 1][index][bit] += 1 / (1 + context_uses[level - 1][index]++ / 64.0);
}

void observe_sign(const void *walk, const int *clues, bool positive) {
    if (sign_count == CAPACITY || rand() % sign_thinning) return;
    const band_walk *w = walk;
    sign_event *event = &sign_events[sign_count++];
    event->kind = (int8_t)(w->chroma * ORIENTATIONS + w->index % ORIENTATIONS);
    event->positive = positive;
    for (int i = 0; i < SIGN_CLUES; i++) event->clues[i] = (int8_t)clues[i];
}

static void count_neighbour(coefficient_event *event, const band_walk *w, int relation, int dx,
                            int dy, int word, int threshold) {
    bool transposed = w->index % ORIENTATIONS == HIGH_IN_Y;
    for (int age = 0; age < AGES && word >= threshold << age; age++)
        if (relation == OWN && age ? dx + dy == 1
                                   : most(dx, dy) <= (stamp_side(relation, age) - 1) / 2)
            event->neighbours[relation][age][transposed ? dx : dy][transposed ? dy : dx]++;
}

static void count_band(coefficient_event *event, const band_walk *w, int relation, int index,
                       int at) {
    const band *b = &w->group->bands[index];
    int reach = stamp_side(relation, 0) / 2;
    for (int dy = -reach; dy <= reach; dy++)
        for (int dx = -reach; dx <= reach; dx++)
            if (b->heats[at + dy * w->stride + dx] >> STRENGTH_SHIFT)
                count_neighbour(event, w, relation, abs(dx), abs(dy),
                                b->words[at + dy * w->stride + dx], word_threshold(b, w->plane));
}

static void count_parents(coefficient_event *event, const band_walk *w, int x, int y) {
    const group *g = w->group, *parent = g->parent;
    int plane = w->plane + (w->pass < ZEROTREE_PASS);
    if (!parent || parent->bands[w->index].wakes < plane) return;
    const band *b = &parent->bands[w->index];
    const uint16_t *word = b->words +
                           ((g->place.top + y) / 2 - parent->place.top) * parent->stride +
                           (g->place.left + x) / 2 - parent->place.left;
    for (int dy = -1; dy <= 1; dy++)
        for (int dx = -1; dx <= 1; dx++)
            count_neighbour(event, w, PARENT, stamp_distance(PARENT, (x & 1) - 2 * dx),
                            stamp_distance(PARENT, (y & 1) - 2 * dy),
                            word[dy * parent->stride + dx], word_threshold(b, plane));
}

void observe_coefficients(const void *walk, long origin, uint64_t mask) {
    const band_walk *w = walk;
    int channel = w->index / ORIENTATIONS, orientation = w->index % ORIENTATIONS;
    for (; mask && coefficient_count < CAPACITY; mask &= mask - 1) {
        int at = (int)(origin + offset_in_tile(__builtin_ctzll(mask), w->stride));
        bool significant = w->words[at] >= w->threshold;
        int weight = !significant && w->heats[at] < POSSIBLE_HEAT / 2 ? ZEROTREE_THINNING : 1;
        if (rand() % (weight * coefficient_thinning)) continue;
        coefficient_event *event = &coefficient_events[coefficient_count++];
        *event = (coefficient_event){(uint8_t)(2 * w->chroma + (orientation == DIAGONAL)),
                                     (uint8_t)w->pass,
                                     (uint8_t)w->group->level,
                                     significant,
                                     (uint8_t)weight,
                                     {{{{0}}}}};
        count_band(event, w, OWN, w->index, at);
        count_band(event, w, FIRST_SIBLING, sibling_of(w->index, 0), at);
        count_band(event, w, SECOND_SIBLING, sibling_of(w->index, 1), at);
        if (w->chroma) {
            count_band(event, w, LUMA, orientation, at);
            count_band(event, w, OTHER_CHROMA, (3 - channel) * ORIENTATIONS + orientation, at);
        }
        count_parents(event, w, at % w->group->stride, at / w->group->stride);
    }
}

/* Where to copy one level's picture before its filter: (y, x, the channels and then the noise). */
SHOWN float *watched_picture;
SHOWN int32_t watched_level, watched_width;

void observe_level(const void *held, int level, const void *wanted, const void *drawn,
                   const void *noise) {
    const box *b = wanted;
    int channels = ((const parameters *)held)->channels;
    for (int y = b->top; level == watched_level && y < b->bottom; y++) {
        for (int x = b->left; x < b->right; x++) {
            float *out = watched_picture + (y * watched_width + x) * (channels + 1);
            for (int i = 0; i < channels; i++)
                out[i] = *raster_at(((const raster *)drawn)[i], x, y);
            out[channels] = *raster_at(*(const raster *)noise, x, y / 2);
        }
    }
}
