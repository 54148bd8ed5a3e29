/* Finds earlier places whose surroundings look like those of the pixel that is being coded. */
#ifndef BMMV_SHARP_MATCHES_H
#define BMMV_SHARP_MATCHES_H

#include "sharp/sheet.h"

/* Shades, the leftmost in the lowest byte: the eight before a pixel, and in each of the three rows
   above it those from four to its left to three to its right. */
typedef union {
    uint64_t rows[4];
    uint8_t shades[32];
} surroundings;

INLINE uint64_t eight_shades(const uint8_t *first) {
    uint64_t shades;
    __builtin_memcpy(&shades, first, sizeof shades);
    return shades;
}

INLINE surroundings surroundings_of(const sheet *s, int at) {
    const uint8_t *here = s->shades + at;
    return (surroundings){{eight_shades(here - 8), eight_shades(here - s->stride - 4),
                           eight_shades(here - 2 * s->stride - 4),
                           eight_shades(here - 3 * s->stride - 4)}};
}

INLINE bool same_surroundings(const sheet *s, const surroundings *own, int at) {
    surroundings other = surroundings_of(s, at);
    uint64_t differences = 0;
    UNROLLED for (int i = 0; i < 4; i++) differences |= own->rows[i] ^ other.rows[i];
    return !differences;
}

/* The weighted sum of the steps between two places' surroundings. It stays below FAR. */
INLINE int distance_to(const sheet *s, const surroundings *own, int at) {
    static const uint8_t weights[4][8] = {{0, 0, 0, 1, 1, 2, 4, 12},
                                          {1, 1, 3, 6, 12, 6, 3, 1},
                                          {1, 1, 2, 3, 4, 3, 2, 1},
                                          {0, 1, 1, 2, 2, 2, 1, 1}};
    surroundings other = surroundings_of(s, at);
#ifdef BMMV_PLAIN
    int sum = 0;
    for (int i = 0; i < 32; i++)
        sum += weights[i / 8][i % 8] * gap(own->shades[i], other.shades[i]);
    return sum;
#else
    typedef uint64_t two_rows __attribute__((vector_size(16)));
    typedef uint8_t bytes __attribute__((vector_size(16)));
    typedef uint16_t pairs __attribute__((vector_size(16)));
    pairs sums = {0};
    UNROLLED for (int i = 0; i < 4; i += 2) {
        bytes a = (bytes)(two_rows){own->rows[i], own->rows[i + 1]};
        bytes b = (bytes)(two_rows){other.rows[i], other.rows[i + 1]};
        pairs steps = (pairs)(__builtin_elementwise_max(a, b) - __builtin_elementwise_min(a, b));
        pairs by;
        __builtin_memcpy(&by, weights[i], sizeof by);
        sums += (steps & 255) * (by & 255) + (steps >> 8) * (by >> 8);
    }
    /* The product adds up four lanes of 16 bits in the top one. */
    return (int)((((two_rows)sums)[0] + ((two_rows)sums)[1]) * 0x0001000100010001u >> 48);
#endif
}

INLINE uint32_t hash_of(uint64_t key) { return (uint32_t)(key * 0x9E3779B97F4A7C15u >> 32); }
INLINE uint32_t hash_with(uint32_t hash, uint32_t more) {
    return hash_of((uint64_t)more << 24 ^ hash);
}

/* `count` shades of a row, from byte `first`. */
INLINE uint64_t some_shades(uint64_t row, int first, int count) {
    return row >> 8 * first & (((uint64_t)1 << 8 * count) - 1);
}

/* The last two are the neighbours to the left and above, which stand in where matches fail. */
enum { OFFSET_MATCHES = 3, MATCHES = OFFSET_MATCHES + PLACE_TABLES, GUESSES = MATCHES + 2 };

/* A rank is a distance above an index, so that the least rank is the first of the nearest. */
enum { INDEX_BITS = 3, FAR = 1 << 15, NO_RANK = (2 * FAR) << INDEX_BITS };
INLINE int index_of(int rank) { return rank % (1 << INDEX_BITS); }

/* All that the models know of a pixel that no shortcut has settled. */
typedef struct {
    int at;
    colour west, north, north_west, north_east;
    uint32_t pair_hash, near_hash; /* of two neighbours' colours, and of more of their shades */
    int32_t *places[PLACE_TABLES];
    int32_t matches[GUESSES];
    colour colours[GUESSES];
    int ranks[GUESSES], nearest;
    colour refused[MAX_GUESSES + 1];
    int refused_count;
} pixel_context;

INLINE void find_matches(const sheet *s, const surroundings *own,
                         const int32_t offsets[OFFSET_MATCHES], pixel_context *p) {
    const sharp_model *m = s->model;
    const colour *here = s->pixels + p->at, *above = here - s->stride;
    const uint64_t *rows = own->rows, top_bits = 0xC0C0C0C0C0C0C0C0u;
    p->west = here[-1], p->north = above[0], p->north_west = above[-1], p->north_east = above[1];
    uint64_t near = some_shades(rows[0], 6, 2) | some_shades(rows[1], 2, 5) << 16,
             far = some_shades(rows[2], 2, 5);
    p->pair_hash = hash_with(hash_of(p->west), p->north);
    p->near_hash = hash_of(near) ^ p->pair_hash;
    uint32_t keys[PLACE_TABLES] = {p->near_hash ^ hash_of(far | some_shades(rows[3], 3, 3) << 40),
                                   hash_of((near & top_bits) | (far & top_bits) >> 2),
                                   p->pair_hash};
    UNROLLED for (int i = 0; i < PLACE_TABLES; i++) {
        p->places[i] = &m->places[keys[i] >> (32 - m->table_bits)];
        p->matches[OFFSET_MATCHES + i] = *p->places[i];
    }
    UNROLLED for (int i = 0; i < OFFSET_MATCHES; i++) p->matches[i] =
        offsets[i] ? p->at - offsets[i] : 0;
    p->matches[MATCHES] = p->at - 1, p->matches[MATCHES + 1] = p->at - s->stride;
    int nearest = NO_RANK;
    UNROLLED for (int i = 0; i < GUESSES; i++) {
        int at = p->matches[i];
        bool usable = at;
        UNROLLED for (int earlier = 0; earlier < i && i < MATCHES; earlier++) usable &=
            at != p->matches[earlier];
        /* Worked out even where it is not used, since a branch would cost more. */
        int distance = i < MATCHES ? distance_to(s, own, at ? at : p->at) : FAR;
        p->colours[i] = s->pixels[at];
        p->ranks[i] = distance << INDEX_BITS | i | !usable * NO_RANK;
        nearest = least(nearest, p->ranks[i]);
    }
    p->nearest = nearest;
}

INLINE int nearest_place(const pixel_context *p) { return p->matches[index_of(p->nearest)]; }

/* Notes the pixel for later ones, and returns the offset of the match that suits it best. */
INLINE int32_t remember_pixel(const sheet *s, const pixel_context *p, colour actual) {
    UNROLLED for (int i = 0; i < PLACE_TABLES; i++) * p->places[i] = p->at;
    int best = NO_RANK, shade = shade_of(actual);
    UNROLLED for (int i = 0; i < MATCHES; i++) best =
        least(best, p->ranks[i] + (24 * gap(s->shades[p->matches[i]], shade) << INDEX_BITS));
    return best < NO_RANK ? p->at - p->matches[index_of(best)] : 0;
}

/* 0 for 0, and otherwise the count of its bits, up to `largest`. */
INLINE int size_class(int value, int largest) {
    return least(top_bit((uint32_t)(2 * value + 1)), largest);
}

INLINE counter *hashed_counter(const sharp_model *m, uint32_t hash) {
    counter *x = &m->hashed[hash >> (31 - m->table_bits)];
    /* A mask in place of a branch, which could not be predicted. */
    int kept = -(x->check == (uint8_t)hash);
    *x = (counter){(int16_t)(x->lean & kept), (uint8_t)(x->seen & kept), (uint8_t)hash};
    return x;
}

INLINE bool is_refused(const pixel_context *p, colour c) {
    bool refused = false;
    for (int i = 0; i < p->refused_count; i++) refused |= p->refused[i] == c;
    return refused;
}

#endif
