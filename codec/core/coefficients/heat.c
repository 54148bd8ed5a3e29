#include "coefficients/heat.h"

SHARED uint64_t significant_in(const band *b, ptrdiff_t at, ptrdiff_t stride, int plane) {
    int threshold = word_threshold(b, plane);
    return threshold >> 16 ? 0 : tile_at_least(b->words + at, stride, (uint16_t)threshold);
}

/* A word's top bit, less this, is its age. */
INLINE int newest_bit(const band *b, int plane) { return plane - b->floor + MAGNITUDE_SHIFT; }

/* Significant in `first` but not yet in `last`, the higher plane. */
INLINE uint64_t found_between(const band *b, ptrdiff_t at, ptrdiff_t stride, int first, int last) {
    return significant_in(b, at, stride, first) & ~significant_in(b, at, stride, last);
}

/* Stamps for each coefficient that reaches an age from 1 to AGES - 1 in this plane. */
static void age_tile(const band *b, const stamp *own, ptrdiff_t at, ptrdiff_t stride, int plane) {
    const uint16_t *words = b->words + at;
    uint16_t *heats = b->heats + at;
    const heat_link *links = b->links, *end = links + b->link_count;
    int newest = newest_bit(b, plane);
    for (uint64_t mask = found_between(b, at, stride, plane + 1, plane + AGES); mask;
         mask &= mask - 1) {
        ptrdiff_t index = offset_in_tile(__builtin_ctzll(mask), stride);
        size_t age = (size_t)(top_bit(words[index]) - newest);
        uint16_t *heat = heats + index;
        /* Strength grows away from zero until it reaches 3, at age 2. */
        int growth = (age < 3) * (ONE_STRENGTH - 2 * ONE_STRENGTH * (words[index] & 1));
        /* One heat at a time: rows would overlap those just stored, and wait for them. */
        uint16_t beside = own[age][1][STAMP_CENTRE + 1], above = own[age][0][STAMP_CENTRE];
        heat[-1] += beside, heat[1] += beside;
        heat[-stride] += above, heat[stride] += above;
        *heat = (uint16_t)(*heat + growth);
        ROLLED for (const heat_link *link = links; link < end; link++)
            add_stamp(heat + link->offset, stride, link->stamps[age], 1);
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
                if (!occupied[column]) continue;
                ptrdiff_t at = (row * g->stride + column) * TILE;
                age_tile(b, own, at, g->stride, plane);
            }
        }
    }
}

void stamp_from_parent(const image *im, group *g, int index, int plane) {
    const group *parent = g->parent;
    if (!parent || parent->bands[index].wakes < plane) return;
    const band *source = &parent->bands[index], *target = &g->bands[index];
    /* A band that wakes has missed every earlier age, also of coefficients that no longer age. */
    bool waking = target->woke == plane;
    const stamp *stamps = stamps_for(im, index, PARENT) + (waking ? AGES : 0);
    int oldest = plane + (waking ? MAGNITUDE_BITS : AGES), newest = newest_bit(source, plane);
    ptrdiff_t stride = g->stride, parent_stride = parent->stride;
    ptrdiff_t origin = (g->place.top / 2 - parent->place.top) * parent_stride + g->place.left / 2 -
                       parent->place.left;
    for (int y = 0; y < g->tile_rows * TILE; y += 2 * TILE) {
        for (int x = 0; x < g->tile_columns * TILE; x += 2 * TILE) {
            ptrdiff_t at = origin + y / 2 * parent_stride + x / 2;
            const uint16_t *words = source->words + at;
            uint16_t *heats = target->heats + y * stride + x;
            for (uint64_t mask = found_between(source, at, parent_stride, plane, oldest); mask;
                 mask &= mask - 1) {
                int bit = __builtin_ctzll(mask);
                int age = top_bit(words[offset_in_tile(bit, parent_stride)]) - newest;
                add_stamp(heats + 2 * offset_in_tile(bit, stride), stride,
                          stamps[least(age, AGES - 1)], stamp_side(PARENT, 0));
            }
        }
    }
}

/* Has band `from` stamp band `to` from now on, and adds the stamps that `to` slept through. */
static void link_bands(const image *im, group *g, int from, int to, int relation, int plane) {
    band *source = &g->bands[from];
    heat_link link = {(to - from) * g->band_length, stamps_for(im, to, relation)};
    int place = source->link_count++;
    if (relation <= SECOND_SIBLING) {
        source->links[place] = source->links[source->sibling_count];
        place = source->sibling_count++;
    }
    source->links[place] = link;
    if (source->woke == ASLEEP) return;
    ptrdiff_t stride = g->stride;
    int newest = newest_bit(source, plane);
    for (int row = 0; row < g->tile_rows; row++) {
        for (int column = 0; column < g->tile_columns; column++) {
            if (!source->occupied[(row + 1) * (g->tile_columns + 2) + column + 1]) continue;
            ptrdiff_t at = (row * stride + column) * TILE;
            /* The encoder's words hold coefficients that the decoder has yet to find. */
            uint64_t mask = significant_in(source, at, stride, plane) &
                            ~source->tiles[row * g->tile_columns + column].live;
            for (; mask; mask &= mask - 1) {
                ptrdiff_t index = at + offset_in_tile(__builtin_ctzll(mask), stride);
                int age = least(top_bit(source->words[index]) - newest, AGES - 1);
                uint16_t *heat = source->heats + index + link.offset;
                if (relation > SECOND_SIBLING) add_stamp(heat, stride, link.stamps[AGES + age], 1);
                else add_stamp(heat, stride, link.stamps[AGES + age], 3);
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
        /* The lowest bit of each row that is held, times the bits of the columns that are. */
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
