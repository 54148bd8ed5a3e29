/* Guesses a pixel's colour from its matches and its neighbours, and gives each guess its odds. */
#ifndef BMMV_SHARP_GUESSES_H
#define BMMV_SHARP_GUESSES_H

#include "sharp/matches.h"

typedef struct {
    colour colour;
    int distance; /* of its nearest match */
    int rival;    /* the distance of the next guess */
    int votes;    /* the matches that have it */
} guess;

/* Takes a colour out of `ranks`. Returns the least rank left, and counts its matches in `votes`. */
INLINE int strike_out(const pixel_context *p, colour c, int ranks[GUESSES], int *votes) {
    int best = NO_RANK;
    UNROLLED for (int i = 0; i < GUESSES; i++) {
        bool same = p->colours[i] == c;
        *votes += same & (ranks[i] < FAR << INDEX_BITS);
        ranks[i] |= same * NO_RANK;
        best = least(best, ranks[i]);
    }
    return best;
}

INLINE int distance_class(int distance) {
    return size_class((distance + 7) >> 3, DISTANCE_CLASSES - 1);
}

/* `turn` counts the guesses before this one. Turns from MAX_GUESSES choose among known colours. */
INLINE void forecast_guess(const sheet *s, const pixel_context *p, guess g, int turn, forecast *f) {
    sharp_model *m = s->model;
    const uint8_t *here = s->shades + p->at, *above = here - s->stride;
    int own = distance_class(g.distance), other = distance_class(g.rival);
    int slope = clamp(here[-1] + above[0] - above[-1], 0, 255);
    int alike = (g.colour == p->west) | (g.colour == p->north) << 1 |
                (g.colour == p->north_east) << 2 | (g.colour == p->north_west) << 3;
    f->mixer = &m->guess_mixers[turn];
    f->counters[0] = &m->by_distance[turn][own][other];
    f->counters[1] = &m->by_votes[turn][p->refused_count > turn][least(g.votes, 3)][alike]
                                 [size_class(gap(shade_of(g.colour), slope), SIZE_CLASSES - 1)];
    f->counters[2] = hashed_counter(m, hash_with(p->pair_hash, g.colour));
    f->counters[3] = hashed_counter(m, hash_with(p->near_hash, g.colour));
    f->hints[0] = 64 * (other - own);
    f->hints[1] = 64 * g.votes;
    forecast_mix(&m->tables, f);
}

#endif
