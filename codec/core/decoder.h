/* What Python needs of a decoder beyond bmmv.h: its streams, and work that threads can share. */
#ifndef BMMV_DECODER_H
#define BMMV_DECODER_H

#include "container/reader.h"

/* Call before feeding. The records then list every new run of bytes, in the order of the file. */
void BMMV_NATIVE(bmmv_decoder_keep_records)(bmmv_decoder *decoder);
const buffer *BMMV_NATIVE(bmmv_decoder_records)(const bmmv_decoder *decoder);
const buffer *BMMV_NATIVE(bmmv_decoder_stream)(const bmmv_decoder *decoder, uint32_t index);

/* The stream that must be advanced before this one; -1 for the first. */
int32_t BMMV_NATIVE(bmmv_decoder_parent)(const bmmv_decoder *decoder, uint32_t index);

/* Decodes what one stream holds, as far as its parent allows. Streams of one level may run on
   several threads. `last` frees its working memory: no more bytes will come. */
bmmv_status BMMV_NATIVE(bmmv_decoder_advance)(bmmv_decoder *decoder, uint32_t index, bool last);

/* After a stream's last advance, lets a sheet give up what this size does not need. From then on,
   call it before each size is drawn. */
bmmv_status BMMV_NATIVE(bmmv_decoder_keep_only)(bmmv_decoder *decoder, uint32_t index,
                                                uint32_t reduction);

/* The bytes that a stream's decoded coefficients or pixels take. */
uint32_t BMMV_NATIVE(bmmv_decoder_memory)(const bmmv_decoder *decoder, uint32_t index);

/* Frees them. The stream's own bytes stay, so its next advance decodes them again. */
void BMMV_NATIVE(bmmv_decoder_forget)(bmmv_decoder *decoder, uint32_t index);

/* Draws without decoding, so that threads can draw strips side by side. */
bmmv_status BMMV_NATIVE(bmmv_decoder_draw)(const bmmv_decoder *decoder, uint32_t reduction,
                                           const bmmv_rect *rect, uint32_t channels,
                                           uint8_t *pixels);

#endif
