#include "sharp_encoder/palette.h"

#include "sharp/matches.h"

enum { TALLY_BITS = 17, MAX_TALLIES = 3 << (TALLY_BITS - 2), MAX_ENTRIES = 4096, LUMA_BINS = 129 };

/* The pixels of one colour. */
typedef struct {
    colour colour;
    uint32_t count, weight; /* the sum of their importances */
    int16_t entry;
    bool exact;
} tally;

typedef struct {
    colour colour;
    luma_chroma seen;
    bool pinned;
    int next; /* in its bin; entries count from 1 */
    int64_t sums[4], weight, count, loss;
    int rarity; /* the bits that naming it takes, in 256ths */
} entry;

typedef struct {
    tally tallies[1 << TALLY_BITS];
    int32_t used[MAX_TALLIES];
    int used_count;
    entry entries[MAX_ENTRIES + 1];
    int entry_count;
    int bins[LUMA_BINS];
} palette;

INLINE int bin_of(luma_chroma l) { return (l.luma + 512) / 8; }

/* Null for a new colour when the table is full. */
static tally *tally_of(palette *p, colour c) {
    uint32_t slot = hash_with(0, c) >> (32 - TALLY_BITS);
    while (p->tallies[slot].count && p->tallies[slot].colour != c)
        slot = (slot + 1) % (1 << TALLY_BITS);
    if (!p->tallies[slot].count) {
        if (p->used_count == MAX_TALLIES) return NULL;
        p->used[p->used_count++] = (int32_t)slot;
        p->tallies[slot].colour = c;
    }
    return &p->tallies[slot];
}

static void link_entry(palette *p, int index) {
    entry *e = &p->entries[index];
    e->seen = luma_chroma_of(e->colour);
    e->next = p->bins[bin_of(e->seen)];
    p->bins[bin_of(e->seen)] = index;
}

/* The entry of least error, with `price` added for each 256th of a bit; 0 if there is none. */
static int nearest_entry(const palette *p, luma_chroma l, int price, int except, int *error) {
    int best = 0, home = bin_of(l);
    *error = INT32_MAX;
    for (int reach = 0; reach < LUMA_BINS && 64 * most(reach - 1, 0) * (reach - 1) < *error;
         reach++)
        for (int bin = home - reach; bin <= home + reach; bin += most(2 * reach, 1))
            for (int i = bin >= 0 && bin < LUMA_BINS ? p->bins[bin] : 0; i;
                 i = p->entries[i].next) {
                int own = colour_error(l, p->entries[i].seen) + price * p->entries[i].rarity / 256;
                if (own < *error && i != except) *error = own, best = i;
            }
    return best;
}

static int mean_importance(const tally *t) { return (int)(t->weight / t->count); }

/* The commonest colours first, each unless an entry is near enough already. */
static void seed_entries(palette *p, int step) {
    for (int size = 32; size >= 0; size--)
        for (int i = 0; i < p->used_count && p->entry_count < MAX_ENTRIES; i++) {
            const tally *t = &p->tallies[p->used[i]];
            if ((t->exact ? 32 : top_bit(t->weight)) != size || t->colour == THROUGH) continue;
            int error;
            nearest_entry(p, luma_chroma_of(t->colour), 0, 0, &error);
            if (!t->exact && (int64_t)error * mean_importance(t) * 16 <
                                 (int64_t)step * step * PLAIN_IMPORTANCE * SEED_ERROR)
                continue;
            p->entries[++p->entry_count] = (entry){.colour = t->colour, .pinned = t->exact};
            link_entry(p, p->entry_count);
        }
}

INLINE int log2_256ths(int64_t value) {
    int top = 63 - __builtin_clzll((uint64_t)value | 1);
    return 256 * top + (int)((value << 8 >> top) & 255);
}

static void assign_tallies(palette *p, int bit_price) {
    for (int i = 0; i < p->used_count; i++) {
        tally *t = &p->tallies[p->used[i]];
        if (t->colour == THROUGH) continue;
        int error, second,
            price = t->exact ? 0 : bit_price * NAMING_SHARE / 16 / mean_importance(t);
        luma_chroma l = luma_chroma_of(t->colour);
        t->entry = (int16_t)nearest_entry(p, l, price, 0, &error);
        entry *e = &p->entries[t->entry];
        nearest_entry(p, l, price, t->entry, &second);
        e->loss += (int64_t)(second - error) * t->weight;
        e->weight += t->weight, e->count += t->count;
        for (int channel = 0; channel < 4; channel++)
            e->sums[channel] += (int64_t)sample_of(t->colour, channel) * t->weight;
    }
}

/* Moves each entry to the mean of its colours, and drops some of those not worth their bits. */
static void move_entries(palette *p, int bit_price, int round) {
    int64_t most_used = 1;
    for (int i = 1; i <= p->entry_count; i++)
        most_used = p->entries[i].count > most_used ? p->entries[i].count : most_used;
    __builtin_memset(p->bins, 0, sizeof p->bins);
    int kept = 0;
    for (int i = 1; i <= p->entry_count; i++) {
        entry e = p->entries[i];
        /* Two entries may each be worthless only while the other stays, so they take turns. */
        bool worthless = e.loss < (int64_t)bit_price * ENTRY_BITS &&
                         hash_with(0, (uint32_t)i) % 3 == (uint32_t)round % 3 && i > 1;
        if (!e.pinned && (!e.weight || worthless)) continue;
        colour mean = 0;
        for (int channel = 0; !e.pinned && channel < 4; channel++)
            mean |= (colour)((e.sums[channel] + e.weight / 2) / e.weight) << 8 * channel;
        p->entries[++kept] = (entry){.colour = e.pinned ? e.colour : mean,
                                     .pinned = e.pinned,
                                     .rarity = log2_256ths(most_used) - log2_256ths(e.count)};
        link_entry(p, kept);
    }
    p->entry_count = kept;
}

bool choose_targets(const pixel_goals *goals, const sheet *s, int step) {
    palette *p = bmmv_allocate(sizeof *p);
    if (!p) return false;
    int first = sheet_index(s, 0, 0), end = sheet_index(s, 0, s->height);
    for (int at = first; at < end; at++) {
        bool exact = goals->importances[at] == EXACT;
        if (!goals->importances[at] || (exact && goals->originals[at] == goals->originals[at - 1] &&
                                        goals->importances[at - 1] == EXACT))
            continue;
        tally *t = tally_of(p, goals->originals[at]);
        if (!t) continue;
        t->count++;
        t->weight += exact ? PLAIN_IMPORTANCE : goals->importances[at];
        t->exact |= exact;
    }
    seed_entries(p, step);
    for (int round = 0; round < PALETTE_ROUNDS; round++) {
        assign_tallies(p, goals->bit_price);
        move_entries(p, goals->bit_price, round);
    }
    assign_tallies(p, goals->bit_price);
    for (int at = first; at < end; at++) {
        if (!goals->importances[at] || goals->importances[at] == EXACT) continue;
        const tally *t = tally_of(p, goals->originals[at]);
        int error, index = t ? t->entry
                             : nearest_entry(p, luma_chroma_of(goals->originals[at]), 0, 0, &error);
        /* A full palette may have nothing near. */
        if (colour_error(luma_chroma_of(goals->originals[at]), p->entries[index].seen) <
            4 * step * step)
            goals->targets[at] = p->entries[index].colour;
    }
    bmmv_release(p);
    return true;
}
