/* Takes the ringing out of each level's picture before the next is built on it. */
#ifndef BMMV_FILTER_H
#define BMMV_FILTER_H

#include "container/parameters.h"
#include "render/lifting.h"

/* Filters whole blocks of 2 x 2. `drawn` reaches FILTER_REACH beyond them; `noise` has one row for
   each two. Where the noise is 0, samples come out exactly as they went in. */
void filter_level(const parameters *p, int level, box pairs, const raster drawn[], raster noise,
                  const raster filtered[]);

#endif
