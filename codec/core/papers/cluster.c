/* Progressive constructive clustering (Pan and Sun): a codebook from one pass over the vectors. */
#include <math.h>
#include <stdlib.h>

#include "papers.h"

/* Codewords lie side by side in groups, so that the compiler measures a group at once. */
enum { LANES = 16 };

typedef struct {
    float centroids[PAPERS_VECTOR_LENGTH][LANES];
    float members[LANES];
} group;

/* The first of the nearest codewords, and its squared distance. */
static size_t find_nearest(const group *book, size_t size, const float *vector, float *distance) {
    size_t nearest = 0;
    float least = INFINITY;
    for (size_t first = 0; first < size; first += LANES, book++) {
        float sums[LANES] = {0};
        for (size_t at = 0; at < PAPERS_VECTOR_LENGTH; at++)
            for (size_t lane = 0; lane < LANES; lane++) {
                float difference = book->centroids[at][lane] - vector[at];
                sums[lane] += difference * difference;
            }
        for (size_t lane = 0; lane < LANES && first + lane < size; lane++)
            if (sums[lane] < least) {
                least = sums[lane];
                nearest = first + lane;
            }
    }
    *distance = least;
    return nearest;
}

static void join(group *book, size_t index, const float *vector) {
    group *home = &book[index / LANES];
    size_t lane = index % LANES;
    float members = ++home->members[lane];
    for (size_t at = 0; at < PAPERS_VECTOR_LENGTH; at++)
        home->centroids[at][lane] += (vector[at] - home->centroids[at][lane]) / members;
}

bool papers_cluster(const float *vectors, size_t count, float threshold, size_t capacity,
                    int32_t *indices) {
    group *book = calloc(capacity / LANES + 1, sizeof *book);
    if (!book) return false;
    size_t size = 0;
    for (size_t at = 0; at < count; at++, vectors += PAPERS_VECTOR_LENGTH) {
        float distance;
        size_t index = find_nearest(book, size, vectors, &distance);
        if (distance >= threshold * threshold && size < capacity) index = size++;
        join(book, index, vectors);
        indices[at] = (int32_t)index;
    }
    free(book);
    return true;
}
