#include "filter.h"

void filter_level(const parameters *p, int level, box wanted, const plane drawn[], plane noise,
                  const plane filtered[]) {
    (void)level, (void)noise;
    for (int channel = 0; channel < p->channels; channel++)
        for (int y = wanted.top; y < wanted.bottom; y++)
            __builtin_memcpy(plane_at(filtered[channel], wanted.left, y),
                             plane_at(drawn[channel], wanted.left, y),
                             (size_t)box_width(wanted) * sizeof(float));
}
