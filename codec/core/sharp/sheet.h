/* One sheet of the sharp layer: its pixels, and all that its coder has learnt from them. */
#ifndef BMMV_SHARP_SHEET_H
#define BMMV_SHARP_SHEET_H

#include "container/sheets.h"
#include "sharp/mixer.h"

/* Red in the lowest byte, then green, blue and alpha. */
typedef uint32_t colour;

/* The levels show through a pixel of this colour, and so through all that is not decoded yet. */
#define THROUGH ((colour)0)
enum { RED, GREEN, BLUE, ALPHA };

INLINE int gap(int a, int b) { return __builtin_abs(a - b); }
INLINE int sample_of(colour c, int channel) { return (int)(c >> 8 * channel & 255); }

/* One byte that stands for a colour wherever surroundings are compared. */
INLINE int shade_of(colour c) {
    int sum = sample_of(c, RED) + 2 * sample_of(c, GREEN) + sample_of(c, BLUE);
    return (sum / 4 + (255 - sample_of(c, ALPHA)) / 2) & 255;
}

/* Zeros above the sheet and between its rows, so that neighbours need no bounds checks. */
enum { SHEET_MARGIN = 8 };

enum { SPAN = 16, PLACE_TABLES = 3, MAX_GUESSES = 2, KNOWN_PER_SHADE = 16 };
enum { TURNS = MAX_GUESSES + 2, SIZE_CLASSES = 8, DISTANCE_CLASSES = 12 };

/* A byte is spelt as one of the channels, or as a shade. */
enum { SPELL_SHADE = ALPHA + 1, SPELLINGS };

typedef struct {
    colour colours[KNOWN_PER_SHADE]; /* the latest to be spelt comes first */
    int count;
} known_colours;

typedef struct {
    odds_tables tables;
    counter span[2][2][4], calm[2][64][4], copy[6][2][4];
    counter is_through, is_known[4][SIZE_CLASSES], is_close[SPELLINGS][SIZE_CLASSES];
    counter by_distance[TURNS][DISTANCE_CLASSES][DISTANCE_CLASSES];
    counter by_votes[TURNS][2][4][16][SIZE_CLASSES];
    counter by_lead[SPELLINGS][HINTS][SIZE_CLASSES][8][2 * SIZE_CLASSES];
    mixer guess_mixers[TURNS], spelling_mixers[SPELLINGS][8];
    known_colours known[256];
    uint64_t known_shades[4];
    int spelling_history;
    int table_bits;
    counter *hashed;
    int32_t *places;   /* for a hash of surroundings: the last place that had it */
    int32_t offsets[]; /* for each column: how far back its last pixel's best match lay */
} sharp_model;

/* Where the coder stopped. */
typedef struct {
    int x, y;
    int32_t offset;
    int streak, run; /* pixels since a copy failed, and since the colour changed */
    int span_end;    /* of the last span that was not flat */
} sharp_cursor;

typedef struct {
    int width, height, stride, channels;
    colour *pixels;  /* null until the sheet is opened; margins included */
    uint8_t *shades; /* null unless it is being coded, like `model` */
    sharp_model *model;
    int reduction; /* how often the pixels have been halved since they were decoded */
    bool stays_whole;
    sharp_cursor cursor;
    uint32_t range, consumed;
    uint64_t value;
} sheet;

INLINE int sheet_index(const sheet *s, int x, int y) { return (y + SHEET_MARGIN) * s->stride + x; }

/* Sets a sheet to its start, with room to work. Closing keeps its pixels. */
bool sheet_open(sheet *s, box place, int channels);
void sheet_close(sheet *s);
void sheet_free(sheet *s);

INLINE bool sheet_finished(const sheet *s) { return s->cursor.y == s->height; }

#endif
