/* Whole numbers as binary decisions: the bit length in unary, then the bits below the first. */
#include "coder.h"

static uint32_t code_symbol(papers_coder *coder, symbol_model *model, uint32_t symbol,
                            size_t bits) {
    unsigned length = 0, true_length = bit_length(symbol);
    while (length < bits && code_bit(coder, &model->longer[length], true_length > length)) length++;
    if (length < 2) return length;

    unsigned place = length - 2;
    uint32_t value = 2u | code_bit(coder, &model->second_bit[length], symbol >> place & 1);
    while (place--) value = value << 1 | code_even_bit(coder, symbol >> place & 1);
    return value;
}

size_t papers_code_symbols(papers_coder *coder, int32_t *symbols, const uint8_t *contexts,
                           size_t count, size_t bits) {
    uint32_t previous = 0;
    for (size_t at = 0; at < count; at++) {
        symbol_model *model = &coder->models[contexts[at]][previous];
        uint32_t symbol = code_symbol(coder, model, (uint32_t)symbols[at], bits);
        if (coder->stopped) return at;
        if (coder->decoding) symbols[at] = (int32_t)symbol;
        previous = symbol < PREVIOUS_SYMBOLS ? symbol : PREVIOUS_SYMBOLS - 1;
    }
    return count;
}
