/* Takes a stream through its planes: pass by pass, group by group, band by band, tile by tile. */
#ifndef BMMV_PLANES_H
#define BMMV_PLANES_H

#include "coefficients/passes.h"
#include "coefficients/weight_map.h"

INLINE bool code_tiles(coder *shared, bool encoding, const band_walk *w, cursor *resumed,
                       int pass) {
    /* Local copies stay in registers. */
    coder c = *shared;
    cursor at = {.tile_begun = resumed->tile_begun, .mask = resumed->mask};
    int columns = w->group->tile_columns, row = resumed->tile / columns;
    int column = resumed->tile % columns,
        least_heat = w->pass == LIKELY_PASS ? LIKELY_HEAT : POSSIBLE_HEAT;
    tile_place t = {w->band->tiles + resumed->tile,
                    w->band->occupied + (row + 1) * (columns + 2) + column + 1,
                    (row * w->stride + column) * TILE};
    const tile_state *end = w->band->tiles + columns * w->group->tile_rows;
    const tile_state *row_end = t.state + (columns - column);
    while (t.state < end) {
        bool done = pass == REFINEMENT_PASS ? code_refinement(&c, encoding, w, t, &at)
                    : pass == ZEROTREE_PASS ? code_zerotree(&c, encoding, w, t, &at)
                                            : code_by_heat(&c, encoding, w, t, least_heat);
        if (!done) break;
        at.tile_begun = false;
        t.state++, t.occupied++, t.at += TILE;
        if (t.state == row_end) {
            row_end += columns;
            t.occupied += 2;
            t.at += (w->stride - columns) * TILE;
        }
    }
    *shared = c;
    resumed->tile = (int)(t.state - w->band->tiles);
    resumed->tile_begun = at.tile_begun;
    resumed->mask = at.mask;
    return t.state == end;
}

/* A function for each kind of pass, so that each has the registers to itself. */
APART bool code_hot_tiles(coder *c, bool encoding, const band_walk *w, cursor *at) {
    return code_tiles(c, encoding, w, at, LIKELY_PASS);
}
APART bool code_zerotree_tiles(coder *c, bool encoding, const band_walk *w, cursor *at) {
    return code_tiles(c, encoding, w, at, ZEROTREE_PASS);
}
APART bool code_refined_tiles(coder *c, bool encoding, const band_walk *w, cursor *at) {
    return code_tiles(c, encoding, w, at, REFINEMENT_PASS);
}

/* The root of a band's zerotrees: one symbol a plane, until the band has a coefficient to give. */
INLINE bool code_waking(coder *c, bool encoding, const image *im, group *g, cursor *at) {
    int plane = plane_of(at->step), index = at->band;
    if (!coder_ready(c, encoding)) return false;
    int parent_woke = g->parent ? g->parent->bands[index].wakes : ASLEEP;
    context *x =
        &g->stream->model->contexts.waking[is_chroma(&im->parameters, index / ORIENTATIONS)]
                                          [clamp(parent_woke - plane + 1, 0, 2)];
    if (!code_bit(c, encoding, x, g->bands[index].wakes == plane)) return true;
    if (!encoding) g->bands[index].wakes = plane;
    wake_band(im, g, index, plane);
    if (g->tile_columns * g->tile_rows == 1) at->mask = g->bands[index].tiles->live;
    return true;
}

INLINE bool code_band(coder *c, bool encoding, const image *im, group *g, cursor *at) {
    const band *b = &g->bands[at->band];
    int plane = plane_of(at->step), pass = pass_of(at->step);
    if (plane < b->floor || plane >= b->floor + MAGNITUDE_BITS) return true;
    if (pass == ZEROTREE_PASS && !at->band_begun) {
        if (b->woke == ASLEEP && !box_empty(band_box(im, g, at->band % ORIENTATIONS)) &&
            !code_waking(c, encoding, im, g, at))
            return false;
        if (b->woke != ASLEEP) stamp_from_parent(im, g, at->band, plane);
        at->band_begun = true;
    }
    if (b->woke == ASLEEP) return true;
    band_walk w = band_walk_of(im, g, at->band, at->step);
    if (pass == REFINEMENT_PASS) return code_refined_tiles(c, encoding, &w, at);
    if (pass == ZEROTREE_PASS) return code_zerotree_tiles(c, encoding, &w, at);
    return code_hot_tiles(c, encoding, &w, at);
}

/* Codes the rest of the stream's present step. False when the coder runs dry, or when the parent
   stream has yet to be decoded as far. The encoder has every word, and so waits for no parent. */
INLINE bool code_step(coder *c, bool encoding, const image *im, stream *s) {
    cursor *at = &s->cursor;
    const group *parent = s->groups->parent;
    OBSERVE(stream, s);
    if (!code_weight_map(c, encoding, im, s)) return false;
    if (!encoding && pass_of(at->step) == ZEROTREE_PASS && parent &&
        !stream_finished(parent->stream) && parent->stream->cursor.step >= at->step)
        return false;
    for (; at->group < s->group_count; at->group++) {
        group *g = &s->groups[at->group];
        if (pass_of(at->step) == LIKELY_PASS && !at->group_begun)
            age_group(im, g, plane_of(at->step));
        at->group_begun = true;
        for (; at->band < im->band_count; at->band++) {
            if (!code_band(c, encoding, im, g, at)) return false;
            at->band_begun = false;
            at->tile = 0;
        }
        at->group_begun = false;
        at->band = 0;
    }
    at->group = 0;
    at->step--;
    return true;
}

#endif
