/* The sharp layer in the decoder: its sheets, and how they are drawn over the levels. */
#ifndef BMMV_SHARP_LAYER_H
#define BMMV_SHARP_LAYER_H

#include "coefficients/image.h"
#include "common/buffer.h"
#include "sharp/sheet.h"

typedef struct {
    sheet_grid grid;
    int channels;
    sheet *sheets;
} sharp_layer;

bmmv_status layer_init(sharp_layer *layer, const bmmv_header *header);
void layer_free(sharp_layer *layer);

/* Decodes what a sheet's stream holds. `last` frees its working memory. */
bmmv_status layer_advance(sharp_layer *layer, int index, const buffer *held, bool last);

/* Keeps only the reduced picture of a closed sheet. Asked for a second size, it decodes the sheet
   again, and then keeps it whole. */
bmmv_status layer_keep_only(sharp_layer *layer, int index, const buffer *held, int reduction);

/* Like `render`, which it calls only where the levels show through. */
bool layer_render(const sharp_layer *layer, const image *im, int reduction, box rect, int channels,
                  uint8_t *pixels);

#endif
