#include "model.h"

#include "trained.h"

static void stamp_init(stamp made, const uint8_t weights[3][3], int relation, int age,
                       bool transposed) {
    int rows = stamp_side(relation, age), reach = (rows - 1) / 2;
    for (int y = 0; y < rows; y++) {
        for (int x = 0; x < rows; x++) {
            int dx = stamp_distance(relation, x - reach), dy = stamp_distance(relation, y - reach);
            made[y][x - reach + STAMP_CENTRE] = transposed ? weights[dx][dy] : weights[dy][dx];
        }
    }
}

void stamps_init(stamp_table *table) {
    for (int chroma = 0; chroma < 2; chroma++)
        for (int orientation = 0; orientation < ORIENTATIONS; orientation++)
            for (int relation = 0; relation < RELATIONS; relation++)
                for (int age = 0; age < AGES; age++)
                    stamp_init(table->of[chroma][orientation][relation][age],
                               trained_stamps[chroma][orientation == DIAGONAL][relation][age],
                               relation, age, orientation == HIGH_IN_Y);
    for (uint32_t i = POSSIBLE_SCORE >> SCORE_CLASS_SHIFT; i < sizeof table->score_classes; i++)
        table->score_classes[i] = (uint8_t)least(
            log_class(i << SCORE_CLASS_SHIFT, 2) - log_class(POSSIBLE_SCORE, 2), SCORE_CLASSES - 1);
}

void model_init(model *m, const parameters *p, int level) {
    const int8_t *logits = trained_logits[clamp(level - 1, 0, COUNT(trained_logits) - 1)];
    context *all = (context *)&m->contexts;
    for (int i = 0; i < CONTEXT_COUNT; i++) all[i] = (context)chance_of(logits[i] * 32);
    for (int band = 0; band < p->channels * ORIENTATIONS; band++)
        for (int i = 0; i < SIGN_CLUES; i++)
            m->signs[band][i] =
                (int16_t)(trained_signs[is_chroma(p, band / ORIENTATIONS)][band % ORIENTATIONS][i] *
                          32);
}
