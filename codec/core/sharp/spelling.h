/* Spells out a colour that no guess had: as one of those spelt before, or sample by sample. */
#ifndef BMMV_SHARP_SPELLING_H
#define BMMV_SHARP_SPELLING_H

#include "sharp/guesses.h"

/* Two values that a byte is likely to be near, how near, and two hashes of what may settle it. */
typedef struct {
    int spelling;
    int values[HINTS], spreads[HINTS];
    uint32_t hashes[2];
} estimate;

/* Whether a set of bytes has one of the `count`, a power of two, from `first`. */
INLINE bool any_among(const uint64_t set[4], int first, int count) {
    if (count >= 64) return set[first / 64] | set[(first + count - 1) / 64];
    return set[first / 64] >> first % 64 & (((uint64_t)1 << count) - 1);
}

/* The bytes that are not ruled out: those of `set` if there is one, or else those of a range. */
typedef struct {
    const uint64_t *set;
    int lowest, highest;
} choices;

INLINE bool any_choice(choices left, int first, int count) {
    return left.set ? any_among(left.set, first, count)
                    : first <= left.highest && first + count > left.lowest;
}

/* From the top bit down. A bit that the choices settle is not coded. */
INLINE int code_byte(coder *c, bool encoding, sharp_model *m, const estimate *e, choices left,
                     int value) {
    int low = 0, sharpness[HINTS], spreads[HINTS];
    UNROLLED for (int i = 0; i < HINTS; i++) {
        sharpness[i] = 65536 / (e->spreads[i] + 32);
        spreads[i] = size_class(e->spreads[i] / 2, SIZE_CLASSES - 1);
    }
    for (int bit = 7; bit >= 0; bit--) {
        int half = 1 << bit, middle = low + half;
        bool upper = any_choice(left, middle, half);
        if (upper && any_choice(left, low, half)) {
            forecast f;
            f.mixer = &m->spelling_mixers[e->spelling][bit];
            UNROLLED for (int i = 0; i < HINTS; i++) {
                int lead = 2 * (e->values[i] - middle) + 1;
                int side = 2 * size_class(__builtin_abs(lead) / 2, SIZE_CLASSES - 1) + (lead > 0);
                f.hints[i] = clamp(clamp(lead, -2 * half, 2 * half) * sharpness[i] >> 6, -MAX_LOGIT,
                                   MAX_LOGIT);
                f.counters[i] = &m->by_lead[e->spelling][i][spreads[i]][bit][side];
                f.counters[HINTS + i] = hashed_counter(
                    m, hash_with(e->hashes[i], (uint32_t)(middle | e->spelling << 8)));
            }
            forecast_mix(&m->tables, &f);
            upper = code_mixed(c, encoding, &m->tables, &f, value >= middle);
        }
        low += upper * half;
    }
    return low;
}

/* One symbol says whether it is close to the first estimate, which then settles its top bits. */
INLINE int code_sample(coder *c, bool encoding, sharp_model *m, const estimate *e, int value) {
    int doubt = size_class(e->spreads[0] + gap(e->values[0], e->values[1]), SIZE_CLASSES - 1);
    int reach = (1 << doubt) >> 1;
    choices left = {NULL, e->values[0] - reach, e->values[0] + reach};
    if (!code_counted(c, encoding, &m->tables, &m->is_close[e->spelling][doubt],
                      gap(value, e->values[0]) <= reach))
        left = (choices){NULL, 0, 255};
    return code_byte(c, encoding, m, e, left, value);
}

/* The samples or shades of a pixel and of four neighbours. */
typedef struct {
    int own, west, north, north_west, north_east;
} neighbourhood;

INLINE neighbourhood samples_around(const sheet *s, int at, int spelling) {
    int steps[5] = {0, 1, s->stride, s->stride + 1, s->stride - 1}, v[5];
    UNROLLED for (int i = 0; i < 5; i++) v[i] = spelling == SPELL_SHADE
                                                    ? s->shades[at - steps[i]]
                                                    : sample_of(s->pixels[at - steps[i]], spelling);
    return (neighbourhood){v[0], v[1], v[2], v[3], v[4]};
}

INLINE int median_guess(int west, int north, int north_west) {
    return clamp(west + north - north_west, least(west, north), most(west, north));
}

/* For a shade, alpha or green, of which nothing is known yet. */
INLINE estimate estimate_afresh(const sheet *s, const pixel_context *p, int spelling) {
    neighbourhood a = samples_around(s, p->at, spelling),
                  b = samples_around(s, nearest_place(p), spelling);
    int shift =
        (2 * (a.west - b.west + a.north - b.north) - (a.north_west - b.north_west) + 2) >> 2;
    return (estimate){
        spelling,
        {median_guess(a.west, a.north, a.north_west), clamp(b.own + shift, 0, 255)},
        {gap(a.north, a.north_west) + gap(a.west, a.north_west) + gap(a.north, a.north_east),
         gap(a.west, b.west) + gap(a.north, b.north) + (p->nearest >> INDEX_BITS >> 5)},
        {hash_of(s->pixels[nearest_place(p)]), p->pair_hash},
    };
}

/* For red or blue, from green, which `so_far` has. A smoothed edge blends two colours, so the
   second estimate lies on the line through the neighbours with the least and the most green. */
INLINE estimate estimate_beside(const sheet *s, const pixel_context *p, int channel,
                                colour so_far) {
    neighbourhood a = samples_around(s, p->at, channel), g = samples_around(s, p->at, GREEN);
    int green = sample_of(so_far, GREEN);
    int west = a.west - g.west, north = a.north - g.north, corner = a.north_west - g.north_west;
    int plain = clamp(green + median_guess(west, north, corner), 0, 255);
    colour near[5] = {p->west, p->north, p->north_east, p->north_west, s->pixels[nearest_place(p)]};
    int low = INT32_MAX, high = 0;
    UNROLLED for (int i = 0; i < 5; i++) {
        int point = sample_of(near[i], GREEN) << 8 | sample_of(near[i], channel);
        low = least(low, point), high = most(high, point);
    }
    int run = (high >> 8) - (low >> 8), rise = (high & 255) - (low & 255);
    int slope = run < 4 ? 256 : 256 * (rise + run * 64) / run - 256 * 64;
    int origin = 256 * (low & 255) - slope * (low >> 8) + 128;
    int blend = clamp((origin + slope * green) >> 8, 0, 255);
    int off_line =
        gap(a.west, (origin + slope * g.west) >> 8) + gap(a.north, (origin + slope * g.north) >> 8);
    return (estimate){
        channel,
        {blend, plain},
        {off_line, gap(west, corner) + gap(north, corner) +
                       gap(north, a.north_east - g.north_east) + gap(plain, blend)},
        {hash_of(so_far), hash_of((uint64_t)blend + 1)},
    };
}

INLINE colour code_new_colour(coder *c, bool encoding, const sheet *s, const pixel_context *p,
                              colour actual) {
    static const int order[4] = {ALPHA, GREEN, RED, BLUE};
    colour spelt = s->channels % 2 ? 255u << 8 * ALPHA : 0;
    for (int i = s->channels % 2; i < (s->channels < 3 ? 2 : 4); i++) {
        int channel = order[i];
        estimate e = i < 2 ? estimate_afresh(s, p, channel) : estimate_beside(s, p, channel, spelt);
        spelt |= (colour)code_sample(c, encoding, s->model, &e, sample_of(actual, channel))
                 << 8 * channel;
    }
    return s->channels < 3 ? spelt | (colour)sample_of(spelt, GREEN) * 0x010001 : spelt;
}

INLINE int tint_gap(colour a, colour b) {
    int green = sample_of(a, GREEN) - sample_of(b, GREEN);
    return gap(sample_of(a, RED) - sample_of(b, RED), green) +
           gap(sample_of(a, BLUE) - sample_of(b, BLUE), green) +
           gap(sample_of(a, ALPHA), sample_of(b, ALPHA)) / 4;
}

INLINE colour code_known_colour(coder *c, bool encoding, const sheet *s, const pixel_context *p,
                                colour actual) {
    sharp_model *m = s->model;
    uint64_t possible[4];
    __builtin_memcpy(possible, m->known_shades, sizeof possible);
    for (int i = 0; i < p->refused_count; i++) {
        int shade = shade_of(p->refused[i]);
        if (m->known[shade].count == 1 && m->known[shade].colours[0] == p->refused[i])
            possible[shade / 64] &= ~((uint64_t)1 << shade % 64);
    }
    estimate e = estimate_afresh(s, p, SPELL_SHADE);
    const known_colours *known =
        &m->known[code_byte(c, encoding, m, &e, (choices){.set = possible}, shade_of(actual))];
    guess options[KNOWN_PER_SHADE];
    options[0].colour = THROUGH; /* stays only in a damaged stream */
    int count = 0;
    for (int i = 0; i < known->count; i++) {
        colour option = known->colours[i];
        if (is_refused(p, option)) continue;
        int distance = 2 * (tint_gap(option, p->west) + tint_gap(option, p->north) +
                            tint_gap(option, s->pixels[nearest_place(p)]));
        int place = count++;
        for (; place && options[place - 1].distance > distance; place--)
            options[place] = options[place - 1];
        options[place] = (guess){option, distance, 0, least(i, 3)};
    }
    int chosen = 0;
    for (; chosen < count - 1; chosen++) {
        forecast f;
        options[chosen].rival = options[chosen + 1].distance;
        forecast_guess(s, p, options[chosen], MAX_GUESSES + (chosen > 0), &f);
        if (code_mixed(c, encoding, &m->tables, &f, options[chosen].colour == actual)) break;
    }
    return options[chosen].colour;
}

/* Its place among the known colours of its shade, or their count. */
INLINE int known_place(const known_colours *known, colour c) {
    int place = 0;
    while (place < known->count && known->colours[place] != c) place++;
    return place;
}

INLINE void make_known(sharp_model *m, colour c) {
    int shade = shade_of(c);
    known_colours *known = &m->known[shade];
    int place = least(known_place(known, c), KNOWN_PER_SHADE - 1);
    known->count = most(known->count, place + 1);
    for (; place; place--) known->colours[place] = known->colours[place - 1];
    known->colours[0] = c;
    m->known_shades[shade / 64] |= (uint64_t)1 << shade % 64;
}

INLINE bool is_known(const sharp_model *m, colour c) {
    const known_colours *known = &m->known[shade_of(c)];
    return known_place(known, c) < known->count;
}

INLINE colour code_spelling(coder *c, bool encoding, const sheet *s, const pixel_context *p,
                            colour actual) {
    sharp_model *m = s->model;
    if (code_counted(c, encoding, &m->tables, &m->is_through, actual == THROUGH)) return THROUGH;
    counter *x = &m->is_known[m->spelling_history][size_class(
        tint_gap(p->west, p->north) + tint_gap(p->north, p->north_east), 7)];
    bool known = code_counted(c, encoding, &m->tables, x, encoding && is_known(m, actual));
    m->spelling_history = (2 * m->spelling_history + known) & 3;
    actual = known ? code_known_colour(c, encoding, s, p, actual)
                   : code_new_colour(c, encoding, s, p, actual);
    make_known(m, actual);
    return actual;
}

#endif
