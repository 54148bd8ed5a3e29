/* What the sharp layer's encoder trades for bytes. None of it is part of the format.
   `python bench/screens avif FOLDER/tuning` shows what a change does. */
#ifndef BMMV_SHARP_ENCODER_TUNING_H
#define BMMV_SHARP_ENCODER_TUNING_H

/* An error is a squared step in luma, plus those in the chromas at these 32nds. */
enum { RED_WEIGHT = 12, BLUE_WEIGHT = 8 };
/* The error for each product of a step in shade and the errors before it that agree with it. */
enum { STAIN_WEIGHT = 12 };
/* The error that one bit is worth, in 64ths of the squared step. */
enum { BIT_PRICE = 8 };

/* What calm surroundings add to a pixel's importance, and the contrast at which that is halved. */
enum { CALM_IMPORTANCE = 80, HALVING_CONTRAST = 14 };
/* In 16ths: what each of the first copies of a patch adds to it, and what a long edge does. */
enum { COPY_GAIN = 10, COUNTED_COPIES = 20, EDGE_GAIN = 64 };
/* In 16ths: what it adds to be inside a stroke of one colour, which must not sink into its ground.
 */
enum { SOLID_GAIN = 64 };

/* The bits that a pixel is taken to cost when it refuses a guess, by what comes next. */
enum { NEXT_GUESS_BITS = 1, KNOWN_COLOUR_BITS = 5, NEW_COLOUR_BITS = 12 };
/* The most bits that a pixel is taken to save by settling, and those of one within a span. */
enum { MOST_SAVED_BITS = 5, SPAN_BITS = 2 };

/* A colour starts an entry of the palette at this many 16ths of the squared step from the others.
 */
enum { SEED_ERROR = 8 };
/* What an entry costs in bits, and the 16ths of the bit price at which naming it is charged. */
enum { ENTRY_BITS = 64, NAMING_SHARE = 16, PALETTE_ROUNDS = 3 };

#endif
