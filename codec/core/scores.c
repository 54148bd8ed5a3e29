#include "scores.h"

enum { MAX_STRENGTH = 3 };

static uint64_t significant_in(const band *b, int at, int stride, int plane) {
    int threshold = word_threshold(b, plane);
    return threshold >> 16 ? 0 : tile_at_least(b->words + at, stride, (uint16_t)threshold);
}

static void age_tile(const band *b, const stamp *own, int at, int stride, int plane) {
    uint64_t reached = significant_in(b, at, stride, plane + 1);
    for (int age = 1; reached && age < AGES; age++) {
        uint64_t older = significant_in(b, at, stride, plane + age + 1);
        for (uint64_t mask = reached & ~older; mask; mask &= mask - 1) {
            uint16_t *score = b->scores + at + offset_in_tile(__builtin_ctzll(mask), stride);
            int stronger = age < MAX_STRENGTH ? ((int16_t)*score >> 15 | 1) * (1 << STRENGTH_SHIFT) : 0;
            add_stamp(score + stamp_corner(OWN, stride), stride, own[age], stamp_rows(OWN));
            stamp_links(b, score, stride, age);
            *score = (uint16_t)(*score + stronger);
        }
        reached = older;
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
                if (occupied[column]) age_tile(b, own, (row * g->stride + column) * TILE, g->stride, plane);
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
    int stride = g->stride, corner = stamp_corner(PARENT, stride);
    int origin = (g->place.top / 2 - parent->place.top) * parent->stride + g->place.left / 2 -
                 parent->place.left;
    for (int y = 0; y < g->tile_rows * TILE; y += 2 * TILE) {
        for (int x = 0; x < g->tile_columns * TILE; x += 2 * TILE) {
            int at = origin + y / 2 * parent->stride + x / 2;
            uint16_t *scores = target->scores + y * stride + x + corner;
            uint64_t reached = significant_in(source, at, parent->stride, plane);
            for (int age = 0; reached && age < AGES; age++) {
                uint64_t older = significant_in(source, at, parent->stride, plane + age + 1);
                for (uint64_t mask = waking ? reached : reached & ~older; mask; mask &= mask - 1)
                    add_stamp(scores + 2 * offset_in_tile(__builtin_ctzll(mask), stride), stride,
                              stamps[age], stamp_rows(PARENT));
                reached = older;
            }
        }
    }
}

static void link_bands(const image *im, group *g, int from, int to, int relation, int plane) {
    band *source = &g->bands[from];
    int stride = g->stride;
    score_link link = {(to - from) * g->band_length + stamp_corner(relation, stride),
                       stamps_for(im, to, relation)};
    source->links[source->link_count++] = link;
    if (source->woke == ASLEEP) return;
    for (int tile = 0; tile < g->tile_columns * g->tile_rows; tile++) {
        int at = (tile / g->tile_columns * stride + tile % g->tile_columns) * TILE;
        /* The encoder's words hold coefficients that the decoder has yet to find. */
        uint64_t mask = ~source->tiles[tile].live;
        for (int age = 0; age < AGES && (mask &= significant_in(source, at, stride, plane + age)); age++)
            for (uint64_t left = mask; left; left &= left - 1)
                add_stamp(source->scores + at + offset_in_tile(__builtin_ctzll(left), stride) + link.offset,
                          stride, link.stamps[age], stamp_rows(relation));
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
