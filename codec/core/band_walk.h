/* What stays the same during one pass over one band. */
#ifndef BMMV_BAND_WALK_H
#define BMMV_BAND_WALK_H

#include "scores.h"

typedef struct {
    const group *group;
    const band *band;
    int index, plane, pass, stride;
    bool chroma;
    uint16_t threshold;
    uint16_t *words, *scores;
    const stamp *own_stamps;
    contexts *contexts;
    context *significance;
    sign_weights *sign_weights;
    int siblings[2], colours[2]; /* offsets to related bands' scores; 0 where none is awake */
    const uint16_t *parent_words; /* at this group's corner; null while none is significant */
    int parent_stride;
    uint16_t parent_threshold;
} band_walk;

typedef struct {
    tile_state *state;
    uint8_t *occupied;
    int x, y, at;
} tile_place;

INLINE int offset_if_awake(const group *g, int from, int to) {
    return g->bands[to].woke == ASLEEP ? 0 : (to - from) * g->band_length;
}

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
        .scores = b->scores,
        .own_stamps = stamps_for(im, index, OWN),
        .contexts = &m->contexts,
        .sign_weights = &m->signs[index],
    };
    if (w.pass == REFINEMENT_PASS) return w;
    w.significance = m->contexts.significance[w.chroma][orientation == DIAGONAL][w.pass];
    for (int i = 0; i < 2; i++) {
        w.siblings[i] = offset_if_awake(g, index, sibling_of(index, i));
        if (im->parameters.colours == 3 && channel < 3)
            w.colours[i] = offset_if_awake(g, index, (index + (i + 1) * ORIENTATIONS) % 9);
    }
    /* Only this much of the parent is sure to be known, whatever else the decoder holds. */
    int parent_plane = w.plane + (w.pass < ZEROTREE_PASS);
    const group *parent = g->parent;
    if (parent && parent->bands[index].woke >= parent_plane) {
        w.parent_stride = parent->stride;
        w.parent_threshold = (uint16_t)word_threshold(&parent->bands[index], parent_plane);
        w.parent_words = parent->bands[index].words +
                         (g->place.top / 2 - parent->place.top) * parent->stride +
                         g->place.left / 2 - parent->place.left;
    }
    return w;
}

#endif
