#include "sharp_encoder/importance.h"

#include "sharp/matches.h"

/* A square of one colour with this side is a flat area. The blocks of a JPEG are just smaller. */
enum { FLAT_SIDE = 9, CELL_SHIFT = 2, REPEAT_BITS = 20 };
/* Only a straight edge, a rule or a shadow repeats a patch this often. */
enum { EDGE_COPIES = 100 };

void mark_flat_areas(const pixel_goals *goals, const sheet *s) {
    uint8_t heights[SHEET_SIDE]; /* of the run of one colour that ends in each column */
    for (int y = 0; y < s->height; y++) {
        const colour *row = goals->originals + sheet_index(s, 0, y);
        uint8_t *marks = goals->importances + sheet_index(s, 0, y);
        for (int x = 0, run = 0; x < s->width; x++) {
            heights[x] =
                y && row[x] == row[x - s->stride] ? (uint8_t)least(heights[x] + 1, FLAT_SIDE) : 1;
            run = heights[x] < FLAT_SIDE ? 0 : x && row[x] == row[x - 1] ? run + 1 : 1;
            if (!sample_of(row[x], ALPHA)) marks[x] = EXACT;
            /* The square to the left has marked all but the last column. */
            for (int column = run > FLAT_SIDE ? x : x - FLAT_SIDE + 1;
                 run >= FLAT_SIDE && column <= x; column++) {
                marks[column] = EXACT;
                if (marks[column - s->stride] != EXACT ||
                    marks[column - (FLAT_SIDE - 1) * s->stride] != EXACT)
                    for (int up = 1; up < FLAT_SIDE; up++) marks[column - up * s->stride] = EXACT;
            }
        }
    }
}

typedef struct {
    uint8_t low, high;
} shade_range;

/* An error shows less beside a strong edge. */
static bool weigh_by_contrast(const pixel_goals *goals, const sheet *s) {
    int columns = halved(s->width, CELL_SHIFT), rows = halved(s->height, CELL_SHIFT);
    shade_range *cells = allocate_array((size_t)(columns * rows), sizeof *cells);
    if (!cells) return false;
    for (int i = 0; i < columns * rows; i++) cells[i].low = 255;
    for (int y = 0; y < s->height; y++)
        for (int x = 0; x < s->width; x++) {
            shade_range *cell = &cells[(y >> CELL_SHIFT) * columns + (x >> CELL_SHIFT)];
            int shade = shade_of(goals->originals[sheet_index(s, x, y)]);
            *cell =
                (shade_range){(uint8_t)least(cell->low, shade), (uint8_t)most(cell->high, shade)};
        }
    for (int i = 0; i < columns * rows; i++) {
        box cell = {i % columns, i / columns, i % columns + 1, i / columns + 1};
        box near = box_overlap(box_grown(cell, 1), (box){0, 0, columns, rows});
        int low = 255, high = 0;
        for (int y = near.top; y < near.bottom; y++)
            for (int x = near.left; x < near.right; x++)
                low = least(low, cells[y * columns + x].low),
                high = most(high, cells[y * columns + x].high);
        int importance =
            PLAIN_IMPORTANCE + CALM_IMPORTANCE * HALVING_CONTRAST / (high - low + HALVING_CONTRAST);
        for (int y = cell.top << CELL_SHIFT; y < least(cell.bottom << CELL_SHIFT, s->height); y++)
            for (int x = cell.left << CELL_SHIFT; x < least(cell.right << CELL_SHIFT, s->width);
                 x++) {
                uint8_t *own = &goals->importances[sheet_index(s, x, y)];
                if (*own != EXACT) *own = (uint8_t)importance;
            }
    }
    bmmv_release(cells);
    return true;
}

static uint32_t patch_hash(const pixel_goals *goals, const sheet *s, int at) {
    uint32_t hash = 0;
    for (int y = -2; y <= 2; y++) {
        const colour *row = goals->originals + at + y * s->stride;
        hash = hash_with(hash, row[-2] * 0x2545F491u + row[-1] * 0x85EBCA6Bu +
                                   row[0] * 0xC2B2AE35u + row[1] * 0x27D4EB2Fu + row[2]);
    }
    return hash >> (32 - REPEAT_BITS);
}

static bool is_solid(const pixel_goals *goals, const sheet *s, int at) {
    const colour *here = goals->originals + at;
    return here[0] == here[1] && here[0] == here[s->stride] && here[0] == here[s->stride + 1];
}

/* A letter is paid for once and copied many times, so each of its errors counts many times. */
static bool weigh_by_repeats(const pixel_goals *goals, const sheet *s) {
    uint8_t *counts = allocate_array(1 << REPEAT_BITS, 1);
    if (!counts) return false;
    int first = sheet_index(s, 0, 0), end = sheet_index(s, 0, s->height - 2) - 2;
    for (int pass = 0; pass < 2; pass++)
        for (int at = first; at < end; at++) {
            uint8_t *importance = &goals->importances[at];
            if (*importance == EXACT || !*importance) continue;
            uint8_t *count = &counts[patch_hash(goals, s, at)];
            if (!pass) {
                *count += *count < 255;
                continue;
            }
            int gain = 16 + least(*count - 1, COUNTED_COPIES) * COPY_GAIN;
            gain += (*count > EDGE_COPIES) * EDGE_GAIN + is_solid(goals, s, at) * SOLID_GAIN;
            *importance = (uint8_t)least(*importance * gain / 16, EXACT - 1);
        }
    bmmv_release(counts);
    return true;
}

bool weigh_pixels(const pixel_goals *goals, const sheet *s) {
    return weigh_by_contrast(goals, s) && weigh_by_repeats(goals, s);
}
