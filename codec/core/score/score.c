// The loops of SSIMULACRA 2 (Sneyers, 2022), on planes of floats. bmmv/score.py drives them.
// Each inner loop runs along a row with no branch, so that the compiler vectorises it.

#include <stddef.h>
#include <stdint.h>

#define EXPORT __attribute__((visibility("default")))

enum { RADIUS = 5, LANES = 8 };

// A Gaussian of sigma 1.5, from its centre outward.
static const float TAPS[RADIUS + 1] = {0.26601172f, 0.21300554f, 0.10936069f,
                                       0.03600077f, 0.00759876f, 0.00102838f};
static const float CONE_BIAS = 0.00379307f;
static const float STABILISER = 0.0009f;

// Interleaved sRGB bytes to three planes of linear light.
EXPORT void score_linearise(const uint8_t *restrict rgb, const float *restrict curve,
                            ptrdiff_t count, float *restrict planes) {
    for (ptrdiff_t i = 0; i < count; i++)
        for (int c = 0; c < 3; c++) planes[c * count + i] = curve[rgb[3 * i + c]];
}

// Means of 2x2 blocks. An odd last row or column pairs with itself.
EXPORT void score_halve(const float *restrict plane, ptrdiff_t width, ptrdiff_t height,
                        float *restrict half) {
    for (ptrdiff_t y = 0; y < height; y += 2) {
        const float *top = plane + y * width;
        const float *bottom = y + 1 < height ? top + width : top;
        for (ptrdiff_t x = 0; x < width / 2; x++)
            half[x] = 0.25f * (top[2 * x] + top[2 * x + 1] + bottom[2 * x] + bottom[2 * x + 1]);
        if (width % 2) half[width / 2] = 0.5f * (top[width - 1] + bottom[width - 1]);
        half += (width + 1) / 2;
    }
}

// libm's cbrtf does not vectorise. A third of the exponent is within 6%, and each of Halley's
// steps cubes the error.
static inline float cube_root(float value) {
    union {
        float real;
        int32_t bits;
    } guess = {value};
    guess.bits = (int32_t)((float)guess.bits * (1.0f / 3)) + (127 << 23) / 3 * 2;
    float root = guess.real;
    for (int step = 0; step < 2; step++) {
        float cube = root * root * root;
        root += root * (value - cube) / (2 * cube + value);
    }
    return root;
}

// Linear RGB to the metric's XYB, shifted so that all three planes are positive.
EXPORT void score_to_xyb(const float *restrict linear, ptrdiff_t count, ptrdiff_t with_blue,
                         float *restrict xyb) {
    float black = cube_root(CONE_BIAS);
    for (ptrdiff_t i = 0; i < count; i++) {
        float r = linear[i], g = linear[count + i], b = linear[2 * count + i];
        float l = cube_root(0.30f * r + 0.622f * g + 0.078f * b + CONE_BIAS);
        float m = cube_root(0.23f * r + 0.692f * g + 0.078f * b + CONE_BIAS);
        xyb[i] = 7 * (l - m) + 0.42f;
        xyb[count + i] = 0.5f * (l + m) - black + 0.01f;
    }
    for (ptrdiff_t i = 0; with_blue && i < count; i++) {
        float r = linear[i], g = linear[count + i], b = linear[2 * count + i];
        float s = cube_root(0.24342269f * r + 0.20476744f * g + 0.55180987f * b + CONE_BIAS);
        xyb[2 * count + i] = s - black - xyb[count + i] + 0.56f;
    }
}

static ptrdiff_t mirrored(ptrdiff_t y, ptrdiff_t height) {
    while (y < 0 || y >= height) y = y < 0 ? -1 - y : 2 * height - 1 - y;
    return y;
}

// One row of a blurred plane. As in the `ssimulacra2` package, the plane is mirrored above and
// below, and zero to its left and right.
static void blur_row(const float *restrict plane, ptrdiff_t width, ptrdiff_t height, ptrdiff_t y,
                     float *restrict blurred) {
    const float *above[RADIUS + 1], *below[RADIUS + 1];
    for (int k = 0; k <= RADIUS; k++) {
        above[k] = plane + width * mirrored(y - k, height);
        below[k] = plane + width * mirrored(y + k, height);
    }
    float padded[width + 2 * RADIUS];
    float *row = padded + RADIUS;
    for (int k = 1; k <= RADIUS; k++) row[-k] = row[width - 1 + k] = 0;
    for (ptrdiff_t x = 0; x < width; x++) {
        float sum = TAPS[0] * above[0][x];
        for (int k = 1; k <= RADIUS; k++) sum += TAPS[k] * (above[k][x] + below[k][x]);
        row[x] = sum;
    }
    for (ptrdiff_t x = 0; x < width; x++) {
        float sum = TAPS[0] * row[x];
        for (int k = 1; k <= RADIUS; k++) sum += TAPS[k] * (row[x - k] + row[x + k]);
        blurred[x] = sum;
    }
}

EXPORT void score_blur(const float *plane, ptrdiff_t width, ptrdiff_t height, float *blurred) {
    for (ptrdiff_t y = 0; y < height; y++) blur_row(plane, width, height, y, blurred + y * width);
}

// Adds a row's errors to sums[0], and their fourth powers to sums[3]. The row ends in LANES zeros.
// Each lane has its own sum, so that the order of additions is the same for any width of vector.
static void accumulate(const float *errors, ptrdiff_t width, float sign, double *sums) {
    typedef float lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(4)));
    lanes first = {0}, fourth = {0};
    for (ptrdiff_t x = 0; x < width; x += LANES) {
        lanes error = sign * *(const lanes *)(errors + x);
        error = 0.5f * (error + __builtin_elementwise_abs(error));
        first += error;
        fourth += (error * error) * (error * error);
    }
    for (int lane = 0; lane < LANES; lane++) {
        sums[0] += first[lane];
        sums[3] += fourth[lane];
    }
}

// Sums three errors over a plane into sums[0..2], and their fourth powers into sums[3..5]: lost
// structure, added edges and lost edges. `reference` holds three planes: the samples, their local
// means and their local variances. `scratch` holds two, or is NULL to leave structure out.
EXPORT void score_compare(const float *restrict reference, const float *restrict distorted,
                          ptrdiff_t width, ptrdiff_t height, float *restrict scratch,
                          double *sums) {
    ptrdiff_t count = width * height;
    const float *means = reference + count, *variances = reference + 2 * count;
    for (ptrdiff_t i = 0; scratch && i < count; i++) {
        scratch[i] = distorted[i] * distorted[i];
        scratch[count + i] = (distorted[i] - reference[i]) * (distorted[i] - reference[i]);
    }
    float mean[width], square[width], difference[width], errors[width + LANES];
    for (int lane = 0; lane < LANES; lane++) errors[width + lane] = 0;
    for (ptrdiff_t y = 0; y < height; y++) {
        ptrdiff_t at = y * width;
        blur_row(distorted, width, height, y, mean);
        for (ptrdiff_t x = 0; x < width; x++) {
            float edge = __builtin_fabsf(reference[at + x] - means[at + x]);
            errors[x] = (__builtin_fabsf(distorted[at + x] - mean[x]) - edge) / (1 + edge);
        }
        accumulate(errors, width, 1, sums + 1);
        accumulate(errors, width, -1, sums + 2);
        if (!scratch) continue;

        // 1 - SSIM, from the variance of the difference. The usual form, with the covariance,
        // subtracts nearly equal numbers, which single precision cannot afford.
        blur_row(scratch, width, height, y, square);
        blur_row(scratch + count, width, height, y, difference);
        for (ptrdiff_t x = 0; x < width; x++) {
            float shift = (mean[x] - means[at + x]) * (mean[x] - means[at + x]);
            float spread = variances[at + x] + (square[x] - mean[x] * mean[x]) + STABILISER;
            errors[x] = shift + (1 - shift) * (difference[x] - shift) / spread;
        }
        accumulate(errors, width, 1, sums);
    }
}
