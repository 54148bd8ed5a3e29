#include "coefficients/model.h"

#include "coefficients/trained.h"

/* Adds one age's weights to a stamp. The source lies in its row `middle`. */
static void stamp_grow(stamp made, const uint8_t weights[3][3], int relation, int age, int middle,
                       bool transposed) {
    int side = stamp_side(relation, age), reach = (side - 1) / 2;
    for (int y = -reach; y < side - reach; y++) {
        for (int x = -reach; x < side - reach; x++) {
            int dx = stamp_distance(relation, x), dy = stamp_distance(relation, y);
            made[y + middle][x + STAMP_CENTRE] += transposed ? weights[dx][dy] : weights[dy][dx];
        }
    }
}

static void stamps_of_relation(stamp made[2 * AGES], const uint8_t weights[AGES][3][3],
                               int relation, bool transposed) {
    for (int age = 0; age < AGES; age++) {
        stamp_grow(made[age], weights[age], relation, age, (stamp_side(relation, age) - 1) / 2,
                   transposed);
        for (int later = age; later < AGES; later++)
            stamp_grow(made[AGES + later], weights[age], relation, age,
                       (stamp_side(relation, 0) - 1) / 2, transposed);
    }
}

void stamps_init(stamp_table *table) {
    for (int chroma = 0; chroma < 2; chroma++)
        for (int orientation = 0; orientation < ORIENTATIONS; orientation++)
            for (int relation = 0; relation < RELATIONS; relation++)
                stamps_of_relation(table->of[chroma][orientation][relation],
                                   trained_stamps[chroma][orientation == DIAGONAL][relation],
                                   relation, orientation == HIGH_IN_Y);
    for (int kind = 0; kind < 2 * ORIENTATIONS; kind++) {
        int chroma = kind / ORIENTATIONS, orientation = kind % ORIENTATIONS;
        for (int y = 0; y < STAMP_ROWS; y++)
            __builtin_memcpy(&table->own_windows[chroma][orientation][LANES - STAMP_ROWS / 2 + y]
                                                [LANES - STAMP_CENTRE],
                             table->of[chroma][orientation][OWN][0][y], sizeof(uint16_t[LANES]));
    }
    for (int i = 0; i < COUNT(table->sign_chances); i++)
        table->sign_chances[i] = (uint16_t)chance_of(i - MAX_SIGN_LOGIT);
    for (uint32_t i = POSSIBLE_HEAT >> HEAT_CLASS_SHIFT; i < sizeof table->heat_classes; i++)
        table->heat_classes[i] = (uint8_t)least(
            log_class(i << HEAT_CLASS_SHIFT, 2) - log_class(POSSIBLE_HEAT, 2), HEAT_CLASSES - 1);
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
