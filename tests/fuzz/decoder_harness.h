/* What the harnesses share. An input is a file, then four bytes that seed the choices. */
#include <stdio.h>
#include <stdlib.h>

#include "common/base.h"

enum { MAX_PIXELS = 40000, SEED_BYTES = 4 };

#define REQUIRE(claim)                                                                             \
    ((claim) ? (void)0 : (fprintf(stderr, "line %d: %s is false\n", __LINE__, #claim), abort()))

/* Aborts unless the file draws alike at once and in pieces, whole and by regions. */
void check_decoder(const uint8_t *input, size_t size);
