#include "sharp/sheet.h"

static void odds_tables_init(odds_tables *t) {
    for (int i = 0, logit = -MAX_LOGIT; i < LOGIT_STEPS; i++) {
        while (logit < MAX_LOGIT && (int)chance_of(logit) < 64 * i + 32) logit++;
        t->logits[i] = (int16_t)logit;
    }
    for (int seen = 0; seen < COUNT(t->rates); seen++) {
        t->rates[seen] = (uint16_t)(65536 / (2 * seen + 3));
        t->trust[seen] = (uint8_t)((seen > 0) + (seen > 1) + (seen > 3) + (seen > 14));
    }
}

static void mixer_init(mixer *m, int counter_weight, int hint_weight) {
    for (int i = 0; i < COUNTERS * TRUST_CLASSES; i++)
        m->counters[i / TRUST_CLASSES][i % TRUST_CLASSES] = counter_weight;
    for (int i = 0; i < HINTS; i++) m->hints[i] = hint_weight;
}

bool sheet_open(sheet *s, box place, int channels) {
    int width = box_width(place), height = box_height(place);
    *s = (sheet){width, height, width + SHEET_MARGIN, channels, .range = 1};
    size_t count = (size_t)sheet_index(s, 0, height);
    int bits = clamp(top_bit((uint32_t)(width * height)) - 2, 10, 18);
    s->pixels = allocate_array(count, sizeof *s->pixels);
    s->shades = allocate_array(count, 1);
    sharp_model *m = s->model = allocate_array(sizeof *m + (size_t)s->stride * sizeof(int32_t), 1);
    if (m) {
        m->hashed = allocate_array((size_t)2 << bits, sizeof *m->hashed);
        m->places = allocate_array((size_t)1 << bits, sizeof *m->places);
    }
    if (!s->pixels || !s->shades || !m || !m->hashed || !m->places) {
        sheet_free(s);
        return false;
    }
    m->table_bits = bits;
    odds_tables_init(&m->tables);
    for (int i = 0; i < TURNS; i++) mixer_init(&m->guess_mixers[i], 18 << 10, 0);
    for (int i = 0; i < 8 * SPELLINGS; i++)
        mixer_init(&m->spelling_mixers[i / 8][i % 8], 14 << 10, 10 << 10);
    return true;
}

void sheet_free(sheet *s) {
    sheet_close(s);
    bmmv_release(s->pixels);
    s->pixels = NULL;
}

void sheet_close(sheet *s) {
    if (s->model) {
        bmmv_release(s->model->hashed);
        bmmv_release(s->model->places);
    }
    bmmv_release(s->model);
    bmmv_release(s->shades);
    s->model = NULL;
    s->shades = NULL;
}
