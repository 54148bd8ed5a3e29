#include "container/parameters.h"

#include "container/header.h"

enum {
    LOSSLESS_FLAG = 1,
    ROI_FLAG = 2,
    STANDARD_FLAG = 16,
    BLOCK_SHIFT_AT = 2,
    LEAST_BLOCK_SHIFT = 4
};

const uint8_t *bmmv_standard_weights(void) {
    static const struct {
        int8_t to_rgb[3][3];
        uint8_t gains[3][GAIN_COUNT / 2], thrifty_gains[3][GAIN_COUNT / 2];
    } weights = {{{74, 107, -15}, {74, -41, -7}, {74, -39, 120}},
                 {{0x76, 0xDC, 0xDD, 0x77}, {0x63, 0x87, 0xB9, 0x77}, {0x53, 0x76, 0xBB, 0x77}},
                 {{0xA8, 0xDC, 0xDD, 0x87}, {0x75, 0x87, 0xA8, 0x77}, {0x54, 0x65, 0x98, 0x77}}};
    return (const uint8_t *)&weights;
}

static void next_gains(fields *f, int gains[GAIN_COUNT]) {
    for (int i = 0; i < GAIN_COUNT; i += 2) {
        int pair = (int)next_byte(f);
        gains[i] = (pair & 15) - 8;
        gains[i + 1] = (pair >> 4) - 8;
    }
}

bool parameters_read(parameters *p, const bmmv_header *header) {
    fields f = {header->parameters, header->parameters + header->parameter_count, false};
    int flags = (int)next_byte(&f), blocks = flags >> BLOCK_SHIFT_AT & 3;
    *p = (parameters){
        .channels = (int)header->channels,
        .colours = header->channels < 3 ? 1 : 3,
        .lossless = flags & LOSSLESS_FLAG,
        .has_roi = flags & ROI_FLAG,
        .thrifty = header->features & BMMV_THRIFT,
        .block_shift = blocks ? blocks - 1 + LEAST_BLOCK_SHIFT : 0,
        .filter_plane = flags >> 5,
    };
    for (int channel = 0; channel < p->channels; channel++) {
        uint32_t low = next_byte(&f);
        p->means[channel] = (float)(int16_t)(low | next_byte(&f) << 8) / 32;
    }
    if (p->lossless) {
        if (p->thrifty || flags & ~(LOSSLESS_FLAG | ROI_FLAG)) return false;
    } else {
        const uint8_t *weights = bmmv_standard_weights();
        fields standard = {weights, weights + MATRIX_BYTES + 2 * COLOUR_GAIN_BYTES, false};
        fields *source = flags & STANDARD_FLAG ? &standard : &f;
        for (int i = 0; i < MATRIX_BYTES && p->colours == 3; i++)
            p->to_rgb[i / 3][i % 3] = (float)(int8_t)next_byte(p->thrifty ? &f : source) / 128;
        standard.at = weights + MATRIX_BYTES + p->thrifty * COLOUR_GAIN_BYTES;
        for (int channel = 0; channel < p->channels; channel++)
            next_gains(channel < p->colours ? source : &f, p->gains[channel]);
    }
    if (p->has_roi) {
        bmmv_rect roi;
        if (!next_rect(&f, header, &roi)) return false;
        p->roi = box_of(roi);
    }
    return !f.overrun && f.at == f.end;
}

int band_floor(const parameters *p, int level, int band) {
    if (p->lossless)
        return level - (band % ORIENTATIONS == DIAGONAL) + !is_chroma(p, band / ORIENTATIONS);
    /* Coarse levels give up their lowest planes, so that every magnitude fits in 14 bits. */
    return most(0, level - 2 + p->has_roi * ROI_PLANES);
}

int band_gain(const parameters *p, int level, int band) {
    const int *gains = p->gains[band / ORIENTATIONS];
    int diagonal = band % ORIENTATIONS == DIAGONAL ? gains[GAIN_LEVELS + (level > 1)] : 0;
    return gains[least(level, GAIN_LEVELS) - 1] + diagonal;
}

float band_norm(int level, int orientation) {
    static const float norms[3][2] = {{0.515f, 0.250f}, {0.545f, 0.267f}, {0.569f, 0.287f}};
    return norms[least(level, 3) - 1][orientation == DIAGONAL] * (float)(1 << level);
}

float band_unit(const parameters *p, int level, int band) {
    if (p->lossless) return 1;
    int exponent = 4 * (band_floor(p, level, band) - 1) - band_gain(p, level, band);
    return quarter_octaves(exponent) / band_norm(level, band % ORIENTATIONS);
}
