#include "scores.h"

enum { MAX_STRENGTH = 3 };

INLINE uint64_t significant_in(const band *b, int at, ptrdiff_t stride, int plane) {
    int threshold = word_threshold(b, plane);
    return threshold >> 16 ? 0 : tile_at_least(b->words + at, stride, (uint16_t)threshold);
}

INLINE int age_of(const band *b, uint16_t word, int plane) {
    return top_bit(word) - MAGNITUDE_SHIFT + b->floor - plane;
}

static void age_tile(const band *b, const stamp *own, int at, ptrdiff_t stride, int plane) {
    uint64_t mask = significant_in(b, at, stride, plane + 1);
    if (mask) mask &= ~significant_in(b, at, stride, plane + AGES);
    for (; mask; mask &= mask - 1) {
        ptrdiff_t index = at + offset_in_tile(__builtin_ctzll(mask), stride);
        int age = age_of(b, b->words[index], plane);
        uint16_t *score = b->scores + index;
        add_stamp(score, stride, own[age], stamp_side(OWN, 1));
        for (int i = 0; i < b->link_count; i++)
            add_stamp(score + b->links[i].offset, stride, b->links[i].stamps[age], 1);
        int stronger = (age < MAX_STRENGTH) * (1 - 2 * (b->words[index] & 1));
        *score = (uint16_t)(*score + stronger * (1 << STRENGTH_SHIFT));
    }
}

void age_group(const image *im, group *g, int plane) {
    for (int index = 0; index < im->band_count; index++) {
        const band *b = &g->bands[index];
        if (b->woke == ASLEEP) continue;
        const stamp *own = stamps_for(im, index, OWN);
        tile_state *tile = b->tiles;
        for (int row = 0; row < g->tile_rows; row++) {
            const uint8_t *occupied = b->occupied + (row + 1) * (g->tile_columns + 2) + 1;
            for (int column = 0; column < g->tile_columns; column++, tile++) {
                tile->pending = tile->live;
                if (occupied[column])
                    age_tile(b, own, (row * g->stride + column) * TILE, g->stride, plane);
            }
        }
    }
}

void stamp_from_parent(const image *im, group *g, int index, int plane) {
    const group *parent = g->parent;
    if (!parent || parent->bands[index].woke < plane) return;
    const band *source = &parent->bands[index], *target = &g->bands[index];
    const stamp *stamps = stamps_for(im, index, PARENT);
    bool waking = target->woke == plane;
    ptrdiff_t stride = g->stride;
    int origin = (g->place.top / 2 - parent->place.top) * parent->stride + g->place.left / 2 -
                 parent->place.left;
    for (int y = 0; y < g->tile_rows * TILE; y += 2 * TILE) {
        for (int x = 0; x < g->tile_columns * TILE; x += 2 * TILE) {
            int at = origin + y / 2 * parent->stride + x / 2;
            uint64_t mask = significant_in(source, at, parent->stride, plane);
            if (mask && !waking) mask &= ~significant_in(source, at, parent->stride, plane + AGES);
            for (; mask; mask &= mask - 1) {
                int bit = __builtin_ctzll(mask);
                int age =
                    age_of(source, source->words[at + offset_in_tile(bit, parent->stride)], plane);
                uint16_t *score = target->scores + y * stride + x + 2 * offset_in_tile(bit, stride);
                age = least(age, AGES - 1);
                do add_stamp(score, stride, stamps[age], stamp_side(PARENT, age));
                while (waking && age--);
            }
        }
    }
}

static void link_bands(const image *im, group *g, int from, int to, int relation, int plane) {
    band *source = &g->bands[from];
    score_link link = {(to - from) * g->band_length, relation, stamps_for(im, to, relation)};
    source->links[source->link_count++] = link;
    for (int row = 0; source->woke != ASLEEP && row < g->tile_rows; row++) {
        for (int column = 0; column < g->tile_columns; column++) {
            if (!source->occupied[(row + 1) * (g->tile_columns + 2) + column + 1]) continue;
            int at = (row * g->stride + column) * TILE;
            /* The encoder's words hold coefficients that the decoder has yet to find. */
            uint64_t mask = significant_in(source, at, g->stride, plane) &
                            ~source->tiles[row * g->tile_columns + column].live;
            for (; mask; mask &= mask - 1) {
                ptrdiff_t index = at + offset_in_tile(__builtin_ctzll(mask), g->stride);
                for (int age = least(age_of(source, source->words[index], plane), AGES - 1);
                     age >= 0; age--)
                    stamp_link(&link, source->scores + index, g->stride, age);
            }
        }
    }
}

void wake_band(const image *im, group *g, int index, int plane) {
    band *b = &g->bands[index];
    box held = band_box(im, g, index % ORIENTATIONS);
    for (int tile = 0; tile < g->tile_columns * g->tile_rows; tile++) {
        int columns = clamp(held.right - tile % g->tile_columns * TILE, 0, TILE);
        int rows = clamp(held.bottom - tile / g->tile_columns * TILE, 0, TILE);
        uint64_t live = rows ? (0x0101010101010101u >> (64 - 8 * rows)) * ((1u << columns) - 1) : 0;
        b->tiles[tile] = (tile_state){live, live};
    }
    b->woke = plane;
    link_bands(im, g, sibling_of(index, 0), index, FIRST_SIBLING, plane);
    link_bands(im, g, sibling_of(index, 1), index, SECOND_SIBLING, plane);
    int channel = index / ORIENTATIONS, orientation = index % ORIENTATIONS;
    if (is_chroma(&im->parameters, channel)) {
        link_bands(im, g, orientation, index, LUMA, plane);
        link_bands(im, g, (3 - channel) * ORIENTATIONS + orientation, index, OTHER_CHROMA, plane);
    }
}
