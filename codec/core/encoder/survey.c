#include "encoder/survey.h"

enum { CELL = 8, MAX_GROUP_WIDTH = 512, SAMPLED_ROWS = 24 };

static float channel_energy(const parameters *p, int channel) {
    static const float lossless_energies[3] = {3.0f, 0.6875f, 0.6875f};
    if (p->colours == 1 || channel == p->colours) return p->lossless ? 1 : GREY_SCALE * GREY_SCALE;
    if (p->lossless) return lossless_energies[channel];
    float energy = 0;
    for (int i = 0; i < 3; i++) energy += p->to_rgb[i][channel] * p->to_rgb[i][channel];
    return energy;
}

void survey_group(const image *im, const group *g, plane_survey *survey) {
    const parameters *p = &im->parameters;
    int height = box_height(g->place), width = box_width(g->place);
    /* An odd spacing does not line up with the blocks of a JPEG source. */
    int spacing = height / SAMPLED_ROWS | 1;
    double share = (double)height / ((height - spacing / 2 + spacing - 1) / spacing);
    for (int index = 0; index < im->band_count; index++) {
        const band *b = &g->bands[index];
        float scales[MAX_GROUP_WIDTH];
        float counts[MAGNITUDE_BITS] = {0}, energies[MAGNITUDE_BITS] = {0},
              noises[MAGNITUDE_BITS] = {0};
        for (int y = spacing / 2; y < height; y += spacing) {
            weight_row(im, g->level, g->place.top + y, g->place.left, g->place.right, scales);
            for (int x = 0; x < width; x++) {
                uint32_t magnitude = b->words[y * g->stride + x] >> MAGNITUDE_SHIFT;
                if (!magnitude) continue;
                float value = ((float)magnitude + (p->lossless ? 0 : 0.5f)) * scales[x];
                counts[top_bit(magnitude)]++;
                energies[top_bit(magnitude)] += value * value;
                noises[top_bit(magnitude)] += scales[x] * scales[x];
            }
        }
        double unit = band_unit(p, g->level, index) * band_norm(g->level, index % ORIENTATIONS);
        double energy = share * unit * unit * channel_energy(p, index / ORIENTATIONS);
        double floor_unit = (double)((uint64_t)1 << b->floor);
        for (int bit = 0; bit < MAGNITUDE_BITS; bit++) {
            survey->counts[b->floor + bit] += share * counts[bit];
            int plane = b->floor + bit;
            double noise = energy * noises[bit] / (12 * floor_unit * floor_unit);
            survey->energies[plane] += energy * energies[bit];
            survey->noises[plane] += noise;
            if (!is_chroma(p, index / ORIENTATIONS)) continue;
            survey->chroma_energies[plane] += energy * energies[bit];
            survey->chroma_noises[plane] += noise;
        }
    }
}

enum { RUN = 256 };

INLINE void read_luma(const uint8_t *restrict pixels, int channels, int count,
                      float *restrict luma) {
    for (int x = 0; x < count; x++) {
        const uint8_t *pixel = pixels + channels * x;
        luma[x] = (float)(channels < 3 ? 8 * pixel[0] : 2 * pixel[0] + 5 * pixel[1] + pixel[2]) / 8;
    }
}

/* One row of cells, at most RUN pixels wide. The last row and column repeat to fill a cell. */
static void measure_run(const uint8_t *pixels, size_t row_bytes, int width, int height,
                        int channels, float (*cells)[2]) {
    float luma[RUN], sums[RUN] = {0}, squares[RUN] = {0};
    int count = least(width, RUN), padded = halved(count, 3) * CELL;
    for (int y = 0; y < CELL; y++) {
        const uint8_t *row = pixels + (size_t)least(y, height - 1) * row_bytes;
        if (channels == 3) read_luma(row, 3, count, luma);
        else read_luma(row, channels, count, luma);
        for (int x = count; x < padded; x++) luma[x] = luma[count - 1];
        for (int x = 0; x < padded; x++) {
            sums[x] += luma[x];
            squares[x] += luma[x] * luma[x];
        }
    }
    for (int cell = 0; cell < padded / CELL; cell++) {
        float sum = 0, square = 0;
        for (int x = cell * CELL; x < (cell + 1) * CELL; x++) sum += sums[x], square += squares[x];
        float mean = cells[cell][0] = sum / (CELL * CELL);
        cells[cell][1] = clamp_float(square / (CELL * CELL) - mean * mean, 0, 255 * 255);
    }
}

void bmmv_measure_cells(const uint8_t *pixels, uint32_t width, uint32_t height, uint32_t channels,
                        uint32_t first_row, uint32_t end_row, float (*cells)[2]) {
    size_t row_bytes = (size_t)width * channels, columns = (size_t)halved((int)width, 3);
    for (uint32_t y = first_row * CELL; y < end_row * CELL; y += CELL)
        for (uint32_t x = 0; x < width; x += RUN)
            measure_run(pixels + y * row_bytes + x * channels, row_bytes, (int)(width - x),
                        (int)(height - y), (int)channels, cells + y / CELL * columns + x / CELL);
}
