#include "workload/threads/spins.h"

#include "base/numbers.h"

/* What a value was computed from: a bit for each of a round's loads, and above those one for each register as it was
 * when the round began. */
typedef uint64_t Origins;
enum { MOST_LOADS = 8, ORIGIN_BITS = 64 };
static const Origins FROM_LOADS = (1 << MOST_LOADS) - 1;

typedef struct {
    Uop uops[LONGEST_SPIN_LOOP];
    size_t count;
    Origins own[REG_COUNT]; /* each register's bit */
    Origins origins[REG_COUNT];
    uint64_t loaded[MOST_LOADS];
} Round;

static bool belongs_to_call(const Round *round, const Uop *store) {
    for (const Uop *uop = round->uops; uop < round->uops + round->count; uop++)
        if (uop->pc == store->pc && uop->op == OP_BRANCH)
            return true;
    return false;
}

static bool does_no_work(const Round *round) {
    size_t loads = 0;
    for (const Uop *uop = round->uops; uop < round->uops + round->count; uop++) {
        if (uop->op > OP_ALU && uop->op < OP_BRANCH)
            return false;
        if (uop->op == OP_STORE && !(uop->flags & UOP_ATOMIC) && !belongs_to_call(round, uop))
            return false;
        loads += uop->op == OP_LOAD;
    }
    return loads > 0 && loads <= MOST_LOADS;
}

/* A register that forms an address gets no bit: it is the same in every round, whatever is done to it in between. */
static bool name_origins(Round *round) {
    bool is_constant[REG_COUNT] = {[REG_NONE] = true};
    for (const Uop *uop = round->uops; uop < round->uops + round->count; uop++)
        for (int i = 0; is_access(uop) && i < UOP_STORE_DATA; i++)
            is_constant[uop->sources[i]] = true;
    unsigned bit = MOST_LOADS;
    for (const Uop *uop = round->uops; uop < round->uops + round->count; uop++) {
        for (int i = 0; i < UOP_TARGETS; i++) {
            uint8_t reg = uop->targets[i];
            if (is_constant[reg] || round->own[reg])
                continue;
            if (bit == ORIGIN_BITS)
                return false;
            round->own[reg] = round->origins[reg] = (Origins)1 << bit++;
        }
    }
    return true;
}

/* Goes through one round. Gives the loads that feed a conditional branch which none of `counters` feeds. */
static Origins follow_values(Round *round, Origins counters) {
    Origins deciding = 0;
    size_t loads = 0;
    for (const Uop *uop = round->uops; uop < round->uops + round->count; uop++) {
        Origins origins = 0;
        for (int i = 0; i < UOP_SOURCES; i++)
            origins |= round->origins[uop->sources[i]];
        if (uop->op == OP_LOAD) {
            origins = (Origins)1 << loads;
            round->loaded[loads++] = uop->address;
        }
        if (uop->branch == BRANCH_CONDITIONAL && !(origins & counters))
            deciding |= origins & FROM_LOADS;
        for (int i = 0; i < UOP_TARGETS; i++)
            round->origins[uop->targets[i]] = uop->targets[i] == REG_NONE ? 0 : origins;
    }
    return deciding;
}

/* A loop that counts its atomic updates is making progress, and one that only retries them is not. */
static int most_counters(const Round *round) {
    for (const Uop *uop = round->uops; uop < round->uops + round->count; uop++)
        if (uop->op == OP_STORE && uop->flags & UOP_ATOMIC)
            return 0;
    return 1;
}

static bool find_polled(Round *round, uint64_t polled[MOST_POLLED]) {
    if (!name_origins(round))
        return false;
    follow_values(round, 0);
    Origins counters = 0;
    for (size_t reg = 0; reg < REG_COUNT; reg++)
        counters |= round->origins[reg] & round->own[reg];
    if (__builtin_popcountll(counters) > most_counters(round))
        return false;
    size_t count = 0;
    for (Origins deciding = follow_values(round, counters); deciding && count < MOST_POLLED; deciding &= deciding - 1)
        polled[count++] = round->loaded[__builtin_ctzll(deciding)];
    return count > 0;
}

static Uop *recent_uop(SpinFinder *finder, uint64_t number) {
    return &finder->recent[number % COUNT_OF(finder->recent)];
}

static bool is_spin(SpinFinder *finder) {
    Round round = {.count = finder->period};
    for (size_t i = 0; i < round.count; i++)
        round.uops[i] = *recent_uop(finder, finder->uops - round.count + i);
    return does_no_work(&round) && find_polled(&round, finder->spin.polled);
}

static void end_round(SpinFinder *finder) {
    finder->left = finder->period;
    finder->spin.end = finder->round_start;
    finder->round_start = finder->position;
    if (++finder->rounds == 1)
        finder->is_spin = is_spin(finder);
}

void spin_finder_finish(SpinFinder *finder, Spins *spins) {
    if (finder->is_spin && finder->rounds > 1)
        *ARRAY_ADD(*spins) = finder->spin;
    finder->is_spin = false;
    finder->period = 0;
}

static void note_backward_branch(SpinFinder *finder, const Uop *branch) {
    uint64_t *last = &finder->branched_at[(branch->pc >> 1) % COUNT_OF(finder->branched_at)];
    uint64_t period = finder->uops - *last;
    *last = finder->uops;
    if (finder->period || period > LONGEST_SPIN_LOOP)
        return;
    finder->period = finder->left = period;
    finder->rounds = 0;
    finder->round_start = finder->position;
    finder->spin = (Spin){.start = finder->position};
}

void spin_finder_take(SpinFinder *finder, const UopBatch *batch, Spins *spins) {
    for (const Uop *uop = batch->uops; uop < batch->uops + batch->count; uop++) {
        const Uop *before = recent_uop(finder, finder->uops - finder->period);
        if (finder->period && (uop->pc != before->pc || (is_access(uop) && uop->address != before->address)))
            spin_finder_finish(finder, spins);
        *recent_uop(finder, finder->uops++) = *uop;
        finder->position += uop->flags & UOP_FIRST;
        if (finder->period && --finder->left == 0)
            end_round(finder);
        if (uop->op == OP_BRANCH && uop->address <= uop->pc)
            note_backward_branch(finder, uop);
    }
}
