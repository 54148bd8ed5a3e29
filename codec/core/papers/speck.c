/* SPECK (Islam and Pearlman): bit planes coded by splitting sets of coefficients. An S set is a
   rectangle, split as a quadtree. The I set is all the bands that are not yet split off. */
#include <stdlib.h>

#include "coder.h"

enum { MAX_CHANNELS = 4, PLANE_COUNT_BITS = 5, MAX_PLANES = 29, SIZE_CLASSES = 33 };

/* Why a set is tested, which says much about the answer. */
typedef enum { LISTED, AFTER_SIGNIFICANT_SIBLING, FIRST_SIBLING /* + siblings before it */ } origin;
enum { ORIGINS = FIRST_SIBLING + 4, MODELLED_SIZES = 6, MAX_NEIGHBOURS = 3 };

typedef struct {
    uint32_t x, y, width, height;
    uint8_t channel;
    uint8_t planes; /* encoder: the bit length of the largest magnitude */
} s_set;

typedef struct {
    size_t levels; /* still inside the set; none when it is empty */
    unsigned planes;
} i_set;

typedef struct {
    void *items;
    size_t count, capacity;
} list;

typedef struct {
    papers_coder *coder;
    int32_t *values;
    uint8_t *found; /* for each coefficient: is it known to be significant? */
    size_t height, width, max_bytes;
    unsigned plane;
    bool out_of_memory;
    list insignificant[SIZE_CLASSES]; /* of s_set */
    list significant;                 /* of uint32_t positions */
    i_set rest[MAX_CHANNELS];
    bit_model set_models[MODELLED_SIZES][ORIGINS][MAX_NEIGHBOURS + 1][2];
    bit_model rest_model, refinement_model;
} speck;

static bool has_ended(const speck *state) {
    const papers_coder *coder = state->coder;
    return coder->stopped || state->out_of_memory ||
           (!coder->decoding && coder->position > state->max_bytes);
}

/* Room for one more item, or null. */
static void *append(speck *state, list *to, size_t item_size) {
    if (to->count == to->capacity) {
        size_t capacity = 2 * to->capacity + 64;
        void *items = realloc(to->items, capacity * item_size);
        if (!items) {
            state->out_of_memory = true;
            return NULL;
        }
        to->items = items;
        to->capacity = capacity;
    }
    return (char *)to->items + to->count++ * item_size;
}

static size_t position(const speck *state, size_t channel, size_t x, size_t y) {
    return (channel * state->height + y) * state->width + x;
}

static s_set new_set(const speck *state, size_t channel, size_t x, size_t y, size_t width,
                     size_t height) {
    uint32_t magnitudes = 0;
    if (!state->coder->decoding)
        for (size_t row = y; row < y + height; row++) {
            const int32_t *values = state->values + position(state, channel, x, row);
            for (size_t at = 0; at < width; at++) magnitudes |= (uint32_t)abs(values[at]);
        }
    return (s_set){(uint32_t)x,      (uint32_t)y,      (uint32_t)width,
                   (uint32_t)height, (uint8_t)channel, (uint8_t)bit_length(magnitudes)};
}

/* 0 for one coefficient. A quadrant's class is always below its parent's. */
static unsigned size_class(s_set set) {
    return bit_length((set.width > set.height ? set.width : set.height) - 1);
}

static void keep_for_later(speck *state, s_set set) {
    s_set *slot = append(state, &state->insignificant[size_class(set)], sizeof set);
    if (slot) *slot = set;
}

/* Significant coefficients just outside the middle of each side. */
static unsigned count_neighbours(const speck *state, s_set set) {
    size_t x = set.x + set.width / 2, y = set.y + set.height / 2;
    const uint8_t *row = state->found + position(state, set.channel, 0, y);
    const uint8_t *column = state->found + position(state, set.channel, x, 0);
    unsigned count = 0;
    if (set.x > 0) count += row[set.x - 1];
    if (set.x + set.width < state->width) count += row[set.x + set.width];
    if (set.y > 0) count += column[(set.y - 1) * state->width];
    if (set.y + set.height < state->height) count += column[(set.y + set.height) * state->width];
    return count < MAX_NEIGHBOURS ? count : MAX_NEIGHBOURS;
}

static bool test_set(speck *state, s_set set, unsigned why) {
    unsigned size = size_class(set) < MODELLED_SIZES ? size_class(set) : MODELLED_SIZES - 1;
    uint8_t parent = state->found[position(state, set.channel, set.x / 2, set.y / 2)];
    bit_model *model = &state->set_models[size][why][count_neighbours(state, set)][parent];
    return code_bit(state->coder, model, set.planes > state->plane);
}

static void code_sign(speck *state, size_t at) {
    bool negative = code_even_bit(state->coder, state->values[at] < 0);
    if (state->coder->stopped) return;
    if (state->coder->decoding) state->values[at] = (negative ? -3 : 3) * (1 << state->plane);
    state->found[at] = 1;
    uint32_t *slot = append(state, &state->significant, sizeof *slot);
    if (slot) *slot = (uint32_t)at;
}

static void code_significant_set(speck *state, s_set set);

/* Tests sets in turn, and says whether any was significant. If one of them must be, the last
   needs no test after the others have failed theirs. */
static bool code_siblings(speck *state, const s_set *sets, unsigned count, bool one_must_be) {
    bool any = false;
    for (unsigned at = 0; at < count && !has_ended(state); at++) {
        bool implied = one_must_be && !any && at == count - 1;
        unsigned why = any ? AFTER_SIGNIFICANT_SIBLING : FIRST_SIBLING + at;
        if (implied || test_set(state, sets[at], why)) {
            any = true;
            code_significant_set(state, sets[at]);
        } else {
            keep_for_later(state, sets[at]);
        }
    }
    return any;
}

static void code_significant_set(speck *state, s_set set) {
    if (size_class(set) == 0) {
        code_sign(state, position(state, set.channel, set.x, set.y));
        return;
    }
    const uint32_t xs[] = {set.x, set.x + (set.width + 1) / 2, set.x + set.width};
    const uint32_t ys[] = {set.y, set.y + (set.height + 1) / 2, set.y + set.height};
    s_set quadrants[4];
    unsigned count = 0;
    for (unsigned row = 0; row < 2; row++)
        for (unsigned column = 0; column < 2; column++) {
            uint32_t width = xs[column + 1] - xs[column], height = ys[row + 1] - ys[row];
            if (!width || !height) continue;
            quadrants[count++] = new_set(state, set.channel, xs[column], ys[row], width, height);
        }
    code_siblings(state, quadrants, count, true);
}

static i_set new_rest(const speck *state, size_t channel, size_t levels) {
    size_t width = state->width >> levels, height = state->height >> levels;
    s_set right = new_set(state, channel, width, 0, state->width - width, height);
    s_set below = new_set(state, channel, 0, height, state->width, state->height - height);
    return (i_set){levels, right.planes > below.planes ? right.planes : below.planes};
}

/* While the I set is significant, its three coarsest bands become S sets. */
static void code_rest(speck *state, size_t channel) {
    i_set *rest = &state->rest[channel];
    bool implied = false;
    while (rest->levels && !has_ended(state) &&
           (implied || code_bit(state->coder, &state->rest_model, rest->planes > state->plane))) {
        size_t width = state->width >> rest->levels, height = state->height >> rest->levels;
        const s_set bands[] = {new_set(state, channel, width, 0, width, height),
                               new_set(state, channel, 0, height, width, height),
                               new_set(state, channel, width, height, width, height)};
        *rest = new_rest(state, channel, rest->levels - 1);
        implied = !code_siblings(state, bands, 3, rest->levels == 0);
    }
}

/* Small sets go first. Splits add only to smaller classes, so no set is tested twice in a pass. */
static void sorting_pass(speck *state, size_t channels) {
    for (list *sets = state->insignificant; sets < state->insignificant + SIZE_CLASSES; sets++) {
        s_set *items = sets->items;
        size_t kept = 0;
        for (size_t at = 0; at < sets->count && !has_ended(state); at++) {
            if (test_set(state, items[at], LISTED)) code_significant_set(state, items[at]);
            else items[kept++] = items[at];
        }
        sets->count = kept;
    }
    for (size_t channel = 0; channel < channels; channel++) code_rest(state, channel);
}

static void refinement_pass(speck *state, size_t count) {
    const uint32_t *positions = state->significant.items;
    for (size_t at = 0; at < count && !has_ended(state); at++) {
        int32_t *value = &state->values[positions[at]];
        bool upper = abs(*value) >> state->plane & 1;
        upper = code_bit(state->coder, &state->refinement_model, upper);
        if (state->coder->decoding && !state->coder->stopped)
            *value += (upper == (*value > 0) ? 1 : -1) * (1 << state->plane);
    }
}

static unsigned code_plane_count(papers_coder *coder, unsigned planes) {
    unsigned coded = 0;
    for (unsigned place = PLANE_COUNT_BITS; place--;)
        coded = coded << 1 | code_even_bit(coder, planes >> place & 1);
    return coded <= MAX_PLANES ? coded : 0;
}

bool papers_code_speck(papers_coder *coder, int32_t *values, size_t channels, size_t height,
                       size_t width, size_t levels, size_t max_bytes) {
    speck state = {
        .coder = coder, .values = values, .height = height, .width = width, .max_bytes = max_bytes};
    state.found = calloc(channels * height, width);
    if (!state.found) return false;

    unsigned planes = 0;
    for (size_t channel = 0; channel < channels; channel++) {
        s_set lowest = new_set(&state, channel, 0, 0, width >> levels, height >> levels);
        keep_for_later(&state, lowest);
        state.rest[channel] = new_rest(&state, channel, levels);
        if (lowest.planes > planes) planes = lowest.planes;
        if (state.rest[channel].planes > planes) planes = state.rest[channel].planes;
    }
    for (planes = code_plane_count(coder, planes); planes && !has_ended(&state);) {
        size_t found_before = state.significant.count;
        state.plane = --planes;
        sorting_pass(&state, channels);
        refinement_pass(&state, found_before);
    }

    for (unsigned size = 0; size < SIZE_CLASSES; size++) free(state.insignificant[size].items);
    free(state.significant.items);
    free(state.found);
    return !state.out_of_memory;
}
