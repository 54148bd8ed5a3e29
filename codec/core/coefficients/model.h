/* What a stream has learned about its symbols. `trained.h` holds where it starts. */
#ifndef BMMV_MODEL_H
#define BMMV_MODEL_H

#include "common/lanes.h"
#include "common/range_coder.h"
#include "container/parameters.h"

enum { LIKELY_PASS, POSSIBLE_PASS, ZEROTREE_PASS, REFINEMENT_PASS, PASSES };

/* The least heats of the first two passes, and what any coefficient adds to its tree's total. */
enum { LIKELY_HEAT = 320, POSSIBLE_HEAT = 128, TREE_BIAS = 6 };

/* The top three bits of a heat hold the signed strength of its own coefficient. */
enum { STRENGTH_SHIFT = 13, ONE_STRENGTH = 1 << STRENGTH_SHIFT, HEAT_MASK = ONE_STRENGTH - 1 };

enum { HEAT_CLASSES = 16, TREE_CLASSES = 16, CROWDS = 3, SHARES = 16, REFINE_CLASSES = 6 };
enum { HEAT_CLASS_SHIFT = 4 };

/* The first index, where there is a 2, tells chroma from luma and alpha. */
typedef struct {
    context significance[2][2][REFINEMENT_PASS][HEAT_CLASSES]; /* [diagonal][pass] */
    context tree[2][CROWDS + 1][TREE_CLASSES];
    context branch[2][SHARES]; /* [the tree's total is large] */
    context refinement[2][2][REFINE_CLASSES];
    context waking[2][3];
    context map_differs[3], map_rises[3], map_further[2];
} contexts;

enum { CONTEXT_COUNT = sizeof(contexts) / sizeof(context) };

enum { OWN_CLUES = 4, SIGN_CLUES = 8, MAX_SIGN_LOGIT = 1000 };

typedef struct {
    contexts contexts;
    int16_t signs[MAX_BANDS][SIGN_CLUES];
} model;

/* Who adds to a coefficient's heat. */
enum { OWN, FIRST_SIBLING, SECOND_SIBLING, LUMA, OTHER_CHROMA, PARENT, RELATIONS };

/* A significant coefficient's age is the count of planes since it was found, at most AGES - 1. */
enum { AGES = 4, STAMP_ROWS = 5, STAMP_CENTRE = 3 };

/* What a coefficient adds to the heats around it on reaching an age. */
typedef uint16_t stamp[STAMP_ROWS][LANES];
typedef struct {
    /* By the band that takes it: [chroma]. Entry AGES + a is the sum of those up to age a. */
    stamp of[2][ORIENTATIONS][RELATIONS][2 * AGES];
    /* The stamp of a new coefficient on its own band, in the middle of enough zeros that a tile
       can be cut from it for any place of the coefficient. */
    uint16_t own_windows[2][ORIENTATIONS][WINDOW][WINDOW];
    uint16_t sign_chances[2 * MAX_SIGN_LOGIT + 1];
    uint8_t heat_classes[(HEAT_MASK >> HEAT_CLASS_SHIFT) + 1];
} stamp_table;

/* The side of a stamp's square. Training found next to nothing beyond these. In its own band, a
   coefficient that ages stamps only its four nearest neighbours. */
INLINE int stamp_side(int relation, int age) {
    if (relation == PARENT) return 4;
    if (relation == OWN) return age ? 3 : 5;
    return relation <= SECOND_SIBLING && !age ? 3 : 1;
}

/* How far a stamp's row or lane is from its source. A parent lies between its children. */
INLINE int stamp_distance(int relation, int offset) {
    return offset < 0 ? -offset : relation == PARENT ? most(0, offset - 1) : offset;
}

void stamps_init(stamp_table *table);
void model_init(model *m, const parameters *p, int level);

/* Classes of 1 / 2^fineness of an octave; `value` is at least 2^fineness. */
INLINE int log_class(uint32_t value, int fineness) {
    int octave = top_bit(value) - fineness;
    return (octave << fineness) + (int)(value >> octave) - (1 << fineness);
}

#endif
