#include "coefficients/image.h"

static void group_init(image *im, int level, int column, int row) {
    const pyramid *p = &im->pyramid;
    const level_grid *grid = &p->level[level];
    int index = group_at(grid, column, row);
    int left = column * grid->area_width, top = row * grid->area_height;
    group *g = &im->groups[index];
    g->level = level;
    g->place = box_overlap((box){left, top, left + grid->area_width, top + grid->area_height},
                           level_box(p, level));
    if (level < p->levels) {
        box above = areas_under(grid + 1, box_halved(g->place, 1));
        g->parent = &im->groups[group_at(grid + 1, above.left, above.top)];
    }
    g->tile_columns = halved(box_width(g->place), 3);
    g->tile_rows = halved(box_height(g->place), 3);
    g->stride = (g->tile_columns + 1) * TILE;
    g->band_length = g->stride * (g->tile_rows * TILE + 2 * BAND_MARGIN);

    stream *s = g->stream = &im->streams[stream_of_group(p, index)];
    if (!s->group_count++) {
        s->groups = g;
        s->last_step = INT32_MAX;
    }
    for (int i = 0; i < im->band_count; i++) {
        int floor = band_floor(&im->parameters, level, i);
        g->bands[i] = (band){.floor = floor, .woke = ASLEEP, .wakes = ASLEEP};
        s->first_step = most(s->first_step, step_of(floor + MAGNITUDE_BITS - 1, LIKELY_PASS));
        s->last_step = least(s->last_step, step_of(floor, REFINEMENT_PASS));
    }
    /* A stream without a single symbol is finished from the start, and so holds up no child. */
    bool has_symbols = level == S2_LEVEL && im->parameters.block_shift;
    for (int i = 0; i < ORIENTATIONS; i++) has_symbols |= !box_empty(band_box(im, g, i));
    s->cursor.step = has_symbols ? s->first_step : -1;
}

bmmv_status image_init(image *im, const bmmv_header *header) {
    if (!parameters_read(&im->parameters, header)) return BMMV_DAMAGED;
    pyramid *p = &im->pyramid;
    pyramid_init(p, header);
    im->band_count = im->parameters.channels * ORIENTATIONS;
    int shift = im->parameters.block_shift;
    im->map_columns = shift ? halved(p->level[0].width, shift) : 0;
    im->map = allocate_array((size_t)im->map_columns, (size_t)halved(p->level[0].height, shift));
    im->groups = allocate_array((size_t)p->group_count, sizeof *im->groups);
    im->streams = allocate_array((size_t)p->stream_count, sizeof *im->streams);
    if (!im->map || !im->groups || !im->streams) return BMMV_NO_MEMORY;
    for (int level = p->levels; level; level--)
        for (int row = 0; row < p->level[level].rows; row++)
            for (int column = 0; column < p->level[level].columns; column++)
                group_init(im, level, column, row);
    stamps_init(&im->stamps);
    return BMMV_OK;
}

void image_free(image *im) {
    for (int i = 0; im->streams && i < im->pyramid.stream_count; i++) stream_close(&im->streams[i]);
    for (int i = 0; im->groups && i < im->pyramid.group_count; i++)
        bmmv_release(im->groups[i].words);
    bmmv_release(im->groups);
    bmmv_release(im->streams);
    bmmv_release(im->map);
}

bool group_open(const image *im, group *g) {
    if (!g->words)
        g->words = allocate_array((size_t)(im->band_count * g->band_length), sizeof *g->words);
    for (int i = 0; g->words && i < im->band_count; i++)
        g->bands[i].words = g->words + i * g->band_length + BAND_MARGIN * g->stride;
    return g->words;
}

box band_box(const image *im, const group *g, int orientation) {
    box whole = level_box(&im->pyramid, g->level), finer = level_box(&im->pyramid, g->level - 1);
    if (orientation != HIGH_IN_Y) whole.right = finer.right / 2;
    if (orientation != HIGH_IN_X) whole.bottom = finer.bottom / 2;
    box held = box_overlap(whole, g->place);
    return (box){0, 0, box_width(held), box_height(held)};
}

static bool workspace_open(const image *im, group *g) {
    size_t tiles = (size_t)(g->tile_columns * g->tile_rows) * sizeof(tile_state);
    /* With a border, and a byte more since crowd_around reads four at a time. */
    size_t occupied = (size_t)((g->tile_columns + 2) * (g->tile_rows + 2)) + 1;
    size_t bands = (size_t)im->band_count, heats = (size_t)g->band_length * sizeof(uint16_t);
    char *memory = g->workspace = allocate_array(bands, heats + tiles + occupied);
    for (size_t i = 0; memory && i < bands; i++) {
        band *b = &g->bands[i];
        b->heats = (uint16_t *)(memory + i * heats) + BAND_MARGIN * g->stride;
        b->tiles = (tile_state *)(memory + bands * heats + i * tiles);
        b->occupied = (uint8_t *)memory + bands * (heats + tiles) + i * occupied;
        b->woke = ASLEEP;
        b->sibling_count = b->link_count = 0;
    }
    return memory;
}

bool stream_open(const image *im, stream *s) {
    bool opened = (s->model = bmmv_allocate(sizeof *s->model));
    for (int i = 0; opened && i < s->group_count; i++)
        opened = group_open(im, &s->groups[i]) && workspace_open(im, &s->groups[i]);
    if (!opened) {
        stream_close(s);
        return false;
    }
    model_init(s->model, &im->parameters, s->groups[s->group_count - 1].level);
    s->cursor = (cursor){.step = s->first_step};
    s->range = 1;
    s->value = s->consumed = 0;
    return true;
}

void stream_close(stream *s) {
    for (int i = 0; i < s->group_count; i++) {
        bmmv_release(s->groups[i].workspace);
        s->groups[i].workspace = NULL;
    }
    bmmv_release(s->model);
    s->model = NULL;
}

void stream_forget(const image *im, stream *s) {
    if (!s->groups->words) return;
    stream_close(s);
    for (group *g = s->groups; g < s->groups + s->group_count; g++) {
        bmmv_release(g->words);
        g->words = NULL;
        for (int i = 0; i < im->band_count; i++)
            g->bands[i] = (band){.floor = g->bands[i].floor, .woke = ASLEEP, .wakes = ASLEEP};
    }
    s->cursor = (cursor){.step = s->first_step};
}

void weight_row(const image *im, int level, int y, int left, int right, float *scales) {
    const parameters *p = &im->parameters;
    bool mapped = p->block_shift && level <= S2_LEVEL;
    int shift = mapped ? p->block_shift - level : MAX_LEVELS;
    for (int x = left; x < right;) {
        int weight = mapped ? im->map[(y >> shift) * im->map_columns + (x >> shift)] : 0;
        float scale = quarter_octaves(-weight);
        for (int end = least(((x >> shift) + 1) << shift, right); x < end; x++)
            scales[x - left] = scale;
    }
    box roi = box_grown(box_halved(p->roi, level), 1);
    if (p->has_roi && y >= roi.top && y < roi.bottom)
        for (int x = most(left, roi.left); x < least(right, roi.right); x++)
            scales[x - left] *= 1.0f / (1 << ROI_PLANES);
}
