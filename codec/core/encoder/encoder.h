/* The encoder's calls. Python orders them, and runs the groups of a level, or any streams, on
   threads. */
#ifndef BMMV_ENCODER_H
#define BMMV_ENCODER_H

#include "common/buffer.h"
#include "encoder/analysis.h"
#include "encoder/survey.h"

enum { MAX_STEPS = MAX_PLANES * PASSES };

typedef struct bmmv_encoder bmmv_encoder;

typedef struct {
    int32_t level, stream, parent_stream; /* -1 for no parent */
} group_outline;

/* `map` has a weight for each block, if the parameters call for blocks. Null without memory. */
bmmv_encoder *BMMV_NATIVE(bmmv_encoder_new)(const bmmv_header *header, const int8_t *map);
void BMMV_NATIVE(bmmv_encoder_free)(bmmv_encoder *encoder);

/* Describes a group, coarsest first. False after the last. */
bool BMMV_NATIVE(bmmv_encoder_outline)(const bmmv_encoder *encoder, int32_t index,
                                       group_outline *outline);

bmmv_status BMMV_NATIVE(bmmv_encoder_analyse)(bmmv_encoder *encoder, int32_t index,
                                              const analysis_source *source, plane_survey *survey);

/* Codes a stream through `last_step`, once every group is analysed. `ends` gets the bytes that
   a decoder needs for each step, and `woke` the first step with a coefficient, or -1. With
   `release` the working memory is freed, and a later call starts the stream again. */
bmmv_status BMMV_NATIVE(bmmv_encoder_code)(bmmv_encoder *encoder, int32_t index, int32_t last_step,
                                           bool release, uint32_t ends[MAX_STEPS], int32_t *woke);

/* Ends a stream, which must not be coded further, and gives its bytes. */
const uint8_t *BMMV_NATIVE(bmmv_encoder_finish)(bmmv_encoder *encoder, int32_t index);

#endif
