/* Included before every file of the core, in the build that training uses. */
#include <stdbool.h>
#include <stdint.h>

#define OBSERVE(event, ...) OBSERVE_##event(__VA_ARGS__)
#define OBSERVE_stream observe_stream
#define OBSERVE_bit observe_bit
#define OBSERVE_level observe_level
#define OBSERVE_sign observe_sign
#define OBSERVE_coefficients(walk, tile, mask) observe_coefficients(walk, (tile).at, mask)

void observe_stream(const void *stream);
void observe_bit(const void *context, bool bit);
void observe_sign(const void *walk, const int *clues, bool positive);
void observe_coefficients(const void *walk, long origin, uint64_t mask);
void observe_level(const void *parameters, int level, const void *wanted, const void *drawn,
                   const void *noise);
