#include "container/areas.h"

#include "container/sheets.h"

enum { AREA_SIDE = 1024, AREA_ALIGNMENT = 128 };

static int parts_of(int side, int part) { return (side + part - 1) / part; }

/* Equal areas share work evenly between threads. */
static int area_side(int side) {
    return parts_of(parts_of(side, parts_of(side, AREA_SIDE)), AREA_ALIGNMENT) * AREA_ALIGNMENT;
}

void pyramid_init(pyramid *p, const bmmv_header *header) {
    int width = (int)header->width, height = (int)header->height;
    *p = (pyramid){.levels = S2_LEVEL + 1};
    while (halved(most(width, height), p->levels) > 1) p->levels++;
    for (int level = p->levels; level >= 0; level--) {
        level_grid *grid = &p->level[level];
        grid->width = halved(width, level);
        grid->height = halved(height, level);
        if (!level) break;
        /* In S1 an area keeps its count of coefficients, so that chunks stay worth their framing.
         */
        grid->area_width = area_side(width) >> least(level, S2_LEVEL);
        grid->area_height = area_side(height) >> least(level, S2_LEVEL);
        grid->columns = parts_of(grid->width, grid->area_width);
        grid->rows = parts_of(grid->height, grid->area_height);
        grid->first_group = p->group_count;
        p->group_count += grid->columns * grid->rows;
        if (level > S2_LEVEL && grid->columns * grid->rows == 1) p->base_level = level;
    }
    p->stream_count = stream_of_group(p, p->group_count - 1) + 1;
}

box areas_under(const level_grid *grid, box c) {
    return (box){c.left / grid->area_width, c.top / grid->area_height,
                 parts_of(c.right, grid->area_width), parts_of(c.bottom, grid->area_height)};
}

box support_of(const pyramid *p, int level, box finer) {
    box pairs = box_halved(box_grown(finer, FILTER_REACH), 1);
    return box_overlap(box_grown(pairs, PREDICTION_REACH), level_box(p, level));
}

void bmmv_divide(bmmv_header *header) {
    pyramid p;
    pyramid_init(&p, header);
    header->area_width = header->method ? header->width : (uint32_t)p.level[1].area_width * 2;
    header->area_height = header->method ? header->height : (uint32_t)p.level[1].area_height * 2;
    header->stream_count =
        header->method ? BMMV_STAGES : (uint32_t)(p.stream_count + sheets_of(header).count);
}

void bmmv_needed_streams(const bmmv_header *header, uint32_t reduction, const bmmv_rect *rect,
                         uint8_t *levels) {
    if (header->method) {
        for (int level = least((int)reduction + 1, BMMV_STAGES); level <= BMMV_STAGES; level++)
            levels[BMMV_STAGES - level] = (uint8_t)level;
        return;
    }
    pyramid p;
    pyramid_init(&p, header);
    levels[0] = (uint8_t)p.base_level;
    box needed = box_of(*rect);
    sheet_grid sheets = sheets_of(header);
    for (int i = 0; i < sheets.count; i++)
        levels[p.stream_count + i] = !box_empty(sheet_overlap(&sheets, i, (int)reduction, needed));
    for (int level = (int)reduction + 1; level < p.base_level; level++) {
        needed = support_of(&p, level, needed);
        box areas = areas_under(&p.level[level], needed);
        for (int row = areas.top; row < areas.bottom; row++)
            for (int column = areas.left; column < areas.right; column++)
                levels[stream_of_group(&p, group_at(&p.level[level], column, row))] =
                    (uint8_t)level;
    }
}
