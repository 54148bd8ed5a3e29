/* What stays the same during one pass over one band. */
#ifndef BMMV_BAND_WALK_H
#define BMMV_BAND_WALK_H

#include "coefficients/heat.h"

typedef struct {
    const group *group;
    const band *band;
    int index, plane, pass;
    ptrdiff_t stride;
    bool chroma;
    uint16_t threshold;
    uint16_t *words, *heats;
    const stamp *own_stamps;
    const uint16_t *own_window, *sign_chances; /* each at its middle */
    contexts *contexts;
    context *significance;
    const uint8_t *heat_classes;
    int16_t *sign_weights;
    ptrdiff_t colours[2]; /* from chroma to the other two colours' heats; 0 where they sleep */
} band_walk;

typedef struct {
    tile_state *state;
    uint8_t *occupied;
    ptrdiff_t at;
} tile_place;

static band_walk band_walk_of(const image *im, const group *g, int index, int step) {
    const band *b = &g->bands[index];
    model *m = g->stream->model;
    int channel = index / ORIENTATIONS, orientation = index % ORIENTATIONS;
    band_walk w = {
        .group = g,
        .band = b,
        .index = index,
        .plane = plane_of(step),
        .pass = pass_of(step),
        .stride = g->stride,
        .chroma = is_chroma(&im->parameters, channel),
        .threshold = (uint16_t)word_threshold(b, plane_of(step)),
        .words = b->words,
        .heats = b->heats,
        .own_stamps = stamps_for(im, index, OWN),
        .contexts = &m->contexts,
        .heat_classes = im->stamps.heat_classes,
        .sign_chances = im->stamps.sign_chances + MAX_SIGN_LOGIT,
        .sign_weights = m->signs[index],
    };
    if (w.pass == REFINEMENT_PASS) return w;
    w.own_window =
        (const uint16_t *)im->stamps.own_windows[w.chroma][orientation] + LANES * WINDOW + LANES;
    w.significance = m->contexts.significance[w.chroma][orientation == DIAGONAL][w.pass];
    for (int i = 0; i < 2 && w.chroma; i++) {
        int other = (index + (i + 1) * ORIENTATIONS) % (3 * ORIENTATIONS);
        if (g->bands[other].woke != ASLEEP) w.colours[i] = (other - index) * g->band_length;
    }
    return w;
}

#endif
