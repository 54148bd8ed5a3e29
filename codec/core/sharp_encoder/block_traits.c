#include "sharp_encoder/block_traits.h"

#include "sharp/encoder_goals.h"

enum { GROUND_REACH = 3, HARD_BEND = 48 };

static int ground_of(const uint16_t counts[256], int low, int high) {
    int commonest = low, ground = 0;
    for (int shade = low; shade <= high; shade++)
        if (counts[shade] > counts[commonest]) commonest = shade;
    for (int shade = most(commonest - GROUND_REACH, low);
         shade <= least(commonest + GROUND_REACH, high); shade++)
        ground += counts[shade];
    return ground;
}

static block_traits traits_of(const bmmv_header *header, const uint8_t *pixels, box block) {
    colour colours[PHOTO_BLOCK_SIDE][PHOTO_BLOCK_SIDE];
    uint8_t shades[PHOTO_BLOCK_SIDE][PHOTO_BLOCK_SIDE];
    uint16_t counts[256] = {0};
    int width = box_width(block), height = box_height(block), count = width * height;
    int low = 255, high = 0, different = 0, repeats = 1, hard = 0, activity = 0;
    for (int y = 0; y < height; y++) {
        size_t first = (size_t)(block.top + y) * header->width + (size_t)block.left;
        read_colours(pixels + first * header->channels, (int)header->channels, width, THROUGH,
                     colours[y]);
        for (int x = 0; x < width; x++) {
            int shade = shades[y][x] = (uint8_t)shade_of(colours[y][x]);
            low = least(low, shade), high = most(high, shade);
            different += !counts[shade]++;
            repeats += (x && colours[y][x] == colours[y][x - 1]) ||
                       (y && colours[y][x] == colours[y - 1][x]);
            int west = shades[y][most(x - 1, 0)], north = shades[most(y - 1, 0)][x];
            activity += gap(shade, west) + gap(shade, north);
            hard += (gap(shade + shades[y][most(x - 2, 0)], 2 * west) > HARD_BEND) ||
                    (gap(shade + shades[most(y - 2, 0)][x], 2 * north) > HARD_BEND);
        }
    }
    return (block_traits){(uint16_t)(256 * repeats / count),
                          (uint16_t)(256 * ground_of(counts, low, high) / count),
                          (uint16_t)(256 * hard / count),
                          (uint16_t)different,
                          (uint16_t)(high - low),
                          (uint16_t)(8 * activity / count)};
}

void bmmv_measure_blocks(const bmmv_header *header, const uint8_t *pixels, int32_t spacing,
                         block_traits *traits) {
    box whole = {0, 0, (int)header->width, (int)header->height};
    for (int y = 0; y < whole.bottom; y += spacing * PHOTO_BLOCK_SIDE)
        for (int x = 0; x < whole.right; x += spacing * PHOTO_BLOCK_SIDE)
            *traits++ = traits_of(
                header, pixels,
                box_overlap((box){x, y, x + PHOTO_BLOCK_SIDE, y + PHOTO_BLOCK_SIDE}, whole));
}
