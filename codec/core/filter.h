/* Takes the ringing out of each level's picture before the next is built on it. */
#ifndef BMMV_FILTER_H
#define BMMV_FILTER_H

#include "lifting.h"
#include "parameters.h"

/* `drawn` reaches FILTER_REACH beyond `wanted`; `noise` has one row for each two. */
void filter_level(const parameters *p, int level, box wanted, const plane drawn[], plane noise,
                  const plane filtered[]);

#endif
