/* The coefficients of an image and the state of its streams, for the encoder and the decoder. */
#ifndef BMMV_IMAGE_H
#define BMMV_IMAGE_H

#include "coefficients/model.h"

/* A word is a coefficient's magnitude times 4, plus 1 if it is negative. In the decoder a 1 follows
   the known bits, which marks both how many there are and the middle of what is left open. */
enum { MAGNITUDE_BITS = 14, MAGNITUDE_SHIFT = 2, TILE = 8, ASLEEP = -1 };

/* Rows before and after a band, so that stamps and neighbours need no bounds checks. */
enum { BAND_MARGIN = 3 };

typedef struct {
    uint64_t live;    /* not yet significant */
    uint64_t pending; /* live, and not yet coded in this plane */
} tile_state;

typedef struct {
    ptrdiff_t offset; /* from the source's heat to the other band's at the same place */
    const stamp *stamps;
} heat_link;

typedef struct {
    int floor;
    int woke;  /* the plane of its first significant coefficient, or ASLEEP */
    int wakes; /* the same for its children, but the encoder knows it before it codes anything */
    uint16_t *words, *heats;
    tile_state *tiles;
    uint8_t *occupied; /* per tile, with a border: it holds a significant coefficient */
    /* The other bands, awake, whose heats this one adds to: its siblings, then chromas. */
    int sibling_count, link_count;
    heat_link links[4];
} band;

typedef struct group {
    int level;
    box place; /* in the level's coefficients */
    const struct group *parent;
    struct stream *stream;
    int tile_columns, tile_rows, stride, band_length;
    uint16_t *words; /* every band's; null until the group is opened */
    void *workspace; /* heats and tiles; needed only while the stream is being coded */
    band bands[MAX_BANDS];
} group;

/* Steps count down through the passes of each plane, and end below zero. */
INLINE int step_of(int plane, int pass) { return plane * PASSES + PASSES - 1 - pass; }
INLINE int plane_of(int step) { return step / PASSES; }
INLINE int pass_of(int step) { return PASSES - 1 - step % PASSES; }

/* Where a stream stopped: everything that it needs to go on from the middle of a tile. */
typedef struct {
    int step, group, band, tile;
    bool group_begun, band_begun, tile_begun;
    uint64_t mask; /* a branch known to hold a new coefficient, or those left to refine */
    int block, direction;
} cursor;

typedef struct stream {
    group *groups; /* coarsest first */
    int group_count;
    int first_step, last_step;
    model *model; /* null unless it is being coded */
    cursor cursor;
    uint32_t range, consumed;
    uint64_t value;
} stream;

typedef struct {
    pyramid pyramid;
    parameters parameters;
    int band_count;
    group *groups;
    stream *streams;
    int map_columns;
    int8_t *map; /* each block's weight in quarter octaves */
    stamp_table stamps;
} image;

bmmv_status image_init(image *im, const bmmv_header *header);
void image_free(image *im);

bool group_open(const image *im, group *g);

/* Sets a stream to its start, with room to work. Closing keeps its words and its cursor. */
bool stream_open(const image *im, stream *s);
void stream_close(stream *s);

/* Frees a stream's words, and makes it as it was before its first byte. */
void stream_forget(const image *im, stream *s);

INLINE bool stream_finished(const stream *s) { return s->cursor.step < s->last_step; }

INLINE int parent_stream(const image *im, const stream *s) {
    return s->groups->parent ? (int)(s->groups->parent->stream - im->streams) : -1;
}

/* Where a band has coefficients, from its group's corner. An odd side's last sample has no pair. */
box band_box(const image *im, const group *g, int orientation);

/* The reciprocal of the block and region weights, along a row of a level's coefficients. */
void weight_row(const image *im, int level, int y, int left, int right, float *scales);

#endif
