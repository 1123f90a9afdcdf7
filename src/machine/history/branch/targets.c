#include "machine/history/branch/targets.h"

enum {
    DIRECT_KINDS = 1 << BRANCH_CONDITIONAL | 1 << BRANCH_JUMP | 1 << BRANCH_CALL,
    INDIRECT_KINDS = 1 << BRANCH_INDIRECT_JUMP | 1 << BRANCH_INDIRECT_CALL,
    CALL_KINDS = 1 << BRANCH_CALL | 1 << BRANCH_INDIRECT_CALL,
};

typedef struct {
    bool taken;
    uint64_t target; /* zero if there is none */
} TargetGuess;

static bool is_one_of(unsigned kinds, BranchKind kind) {
    return kinds >> kind & 1;
}

static void indirect_init(IndirectPredictor *indirect, const IndirectConfig *config, unsigned shift) {
    *indirect = (IndirectPredictor){.outcomes_mask = low_bits(config->history), .path_length = config->path};
    if (!config->entries)
        return;
    indirect->table = target_table_new(config->entries, config->ways);
    target_table_set_tag(&indirect->table, shift, config->tag_bits);
    indirect->path_step = log2_floor(indirect->table.sets) / max_u64(config->path, 1);
}

void targets_init(TargetPredictor *targets, const BranchConfig *config) {
    targets->btb = target_table_new(config->btb.entries, config->btb.ways);
    target_table_set_tag(&targets->btb, config->target_shift + log2_floor(targets->btb.sets), config->btb.tag_bits);
    return_stack_init(&targets->returns, config->ras_entries, config->ras_wraps);
    indirect_init(&targets->indirect, &config->indirect, config->target_shift);
    targets->shift = config->target_shift;
    targets->btb_identifies = config->btb.identifies;
    targets->decode_predicts = config->decode_predicts;
    targets->kinds_in_btb = DIRECT_KINDS;
    if (config->btb.identifies || config->btb.holds_indirect || !config->indirect.entries)
        targets->kinds_in_btb |= INDIRECT_KINDS;
    if (config->btb.identifies || !config->ras_entries)
        targets->kinds_in_btb |= 1 << BRANCH_RETURN;
}

void targets_free(TargetPredictor *targets) {
    free(targets->btb.entries);
    free(targets->returns.calls);
    free(targets->indirect.table.entries);
}

static void list_table(const TargetTable *table, LearntTables *tables) {
    if (table->entries)
        learnt_add(tables, table->entries, (size_t)table->sets * table->ways * sizeof *table->entries);
}

void targets_list(TargetPredictor *targets, LearntTables *tables) {
    list_table(&targets->btb, tables);
    list_table(&targets->indirect.table, tables);
}

/* Gives the target that the table had for the key, or zero, and learns the branch's own if it is indirect. */
static uint64_t indirect_access(IndirectPredictor *indirect, const Uop *branch, uint32_t outcomes, unsigned shift) {
    const TargetTable *table = &indirect->table;
    if (!table->entries)
        return 0;
    uint64_t key = branch->pc >> shift ^ (outcomes & indirect->outcomes_mask);
    for (unsigned age = 0; age < indirect->path_length; age++)
        key ^= indirect->path[age] >> age * indirect->path_step;
    TargetEntry *set = target_set(table, key);
    TargetEntry *entry = target_find(table, set, branch);
    uint64_t target = entry ? entry->target : 0;
    if (!is_one_of(INDIRECT_KINDS, branch->branch))
        return target;
    if (!entry)
        entry = &set[random_below(&indirect->random, table->ways)];
    *entry = (TargetEntry){source_of(branch), branch->address};
    for (unsigned age = indirect->path_length; age > 1; age--)
        indirect->path[age - 1] = indirect->path[age - 2];
    indirect->path[0] = branch->address >> shift;
    return target;
}

/* Gives the entry as it was, empty on a miss, and leaves a taken branch's own first in its set. */
static TargetEntry btb_access(TargetPredictor *targets, const Uop *branch) {
    const TargetTable *btb = &targets->btb;
    TargetEntry *set = target_set(btb, branch->pc >> targets->shift);
    TargetEntry *entry = target_find(btb, set, branch);
    TargetEntry found = entry ? *entry : (TargetEntry){0};
    if (!entry && !is_taken(branch))
        return found;
    TargetEntry *last = entry ? entry : &set[btb->ways - 1];
    TargetEntry moving = {source_of(branch), is_taken(branch) ? branch->address : found.target};
    for (entry = set; entry <= last; entry++) {
        TargetEntry older = *entry;
        *entry = moving;
        moving = older;
    }
    return found;
}

/* Where fetch goes after the branch. Every structure also learns from it. */
static TargetGuess follow(TargetPredictor *targets, const Uop *branch, uint32_t outcomes, bool predicted_taken) {
    TargetEntry entry = {0};
    if (is_one_of(targets->kinds_in_btb, branch->branch))
        entry = btb_access(targets, branch);
    BranchKind seen_as = targets->btb_identifies ? kind_in(entry) : branch->branch;
    TargetGuess guess = {predicted_taken || seen_as > BRANCH_CONDITIONAL, entry.target};
    if (is_one_of(INDIRECT_KINDS, seen_as) || is_one_of(INDIRECT_KINDS, branch->branch)) {
        uint64_t target = indirect_access(&targets->indirect, branch, outcomes, targets->shift);
        if (target && is_one_of(INDIRECT_KINDS, seen_as))
            guess.target = target;
    }
    if (seen_as == BRANCH_RETURN && targets->returns.size)
        guess.target = return_stack_predict(&targets->returns);
    if (branch->branch == BRANCH_RETURN)
        return_stack_pop(&targets->returns, branch->address);
    else if (is_one_of(CALL_KINDS, branch->branch))
        return_stack_push(&targets->returns, branch);
    /* With nowhere to go, fetch falls through. */
    guess.taken &= guess.target || targets->decode_predicts;
    return guess;
}

static bool is_right(TargetGuess guess, const Uop *branch) {
    if (guess.taken)
        return guess.target == branch->address && is_taken(branch);
    bool falls_through = branch->length && branch->address == branch->pc + branch->length;
    return !is_taken(branch) || falls_through;
}

static BranchMiss blame(const Uop *branch, bool predicted_taken) {
    if (branch->branch == BRANCH_RETURN)
        return MISS_RETURN;
    if (is_one_of(INDIRECT_KINDS, branch->branch))
        return MISS_INDIRECT;
    return is_conditional(branch) && predicted_taken != is_taken(branch) ? MISS_DIRECTION : MISS_BTB;
}

/* Decode knows a direct branch's target, but not its direction. */
static Redirect stage_that_finds_out(const Uop *branch, TargetGuess guess) {
    bool is_only_target = !is_conditional(branch) || guess.taken == is_taken(branch);
    return is_one_of(DIRECT_KINDS, branch->branch) && is_only_target ? REDIRECT_DECODE : REDIRECT_EXECUTE;
}

static uint64_t fetched_next(TargetGuess guess, const Uop *branch) {
    if (guess.taken && guess.target)
        return guess.target;
    return branch->length ? branch->pc + branch->length : 0;
}

/* If so, says where fetch went and which stage finds out. */
__attribute__((noinline)) static bool goes_astray(TargetPredictor *targets, const Uop *branch, uint32_t outcomes,
                                                  bool is_wrong_direction, Misprediction *wrong) {
    bool predicted_taken = !is_conditional(branch) || is_taken(branch) != is_wrong_direction;
    TargetGuess guess = follow(targets, branch, outcomes, predicted_taken);
    if (is_right(guess, branch))
        return false;
    wrong->predicted_pc = fetched_next(guess, branch);
    wrong->redirect = stage_that_finds_out(branch, guess);
    wrong->miss = blame(branch, predicted_taken);
    return true;
}

/* A short cut through `follow` for most taken branches: a direct one that is already first in its set of the BTB, or
 * a return that the stack has right. Gives false, having changed nothing, for any other. */
ALWAYS_INLINE bool follow_quickly(TargetPredictor *targets, const TargetTable *btb, const Uop *branch) {
    if (branch->branch > BRANCH_CALL)
        return branch->branch == BRANCH_RETURN && !is_one_of(targets->kinds_in_btb, BRANCH_RETURN) &&
               return_stack_pop_if_right(&targets->returns, branch->address);
    const TargetEntry *newest = target_set(btb, branch->pc >> targets->shift);
    if (newest->source != source_of(branch) || newest->target != branch->address)
        return false;
    if (branch->branch == BRANCH_CALL)
        return_stack_push(&targets->returns, branch);
    return true;
}

/* A branch that is rightly predicted not taken needs no target, unless only the BTB says what it is. They are left
 * out without a test, which the host would often get wrong. */
static size_t list_lookups(const TargetPredictor *targets, const Branches *branches, uint8_t *positions) {
    uint32_t all = targets->btb_identifies;
    size_t count = 0;
    for (size_t i = 0, end = branches->count; i < end; i++) {
        positions[count] = i;
        count += (branches->outcomes[i + 1] | branches->is_wrong[i] | all) & 1;
    }
    return count;
}

size_t targets_run(TargetPredictor *targets, const Branches *branches, const uint32_t *outcomes, uint32_t first_branch,
                   Misprediction *wrong) {
    uint8_t positions[MAX_BRANCHES];
    size_t count = list_lookups(targets, branches, positions);
    size_t wrong_count = 0;
    const TargetTable btb = targets->btb;
    for (size_t i = 0; i < count; i++) {
        size_t position = positions[i];
        const Uop *branch = branch_uop(branches, position);
        if (LIKELY(!branches->is_wrong[position] && is_taken(branch) && follow_quickly(targets, &btb, branch)))
            continue;
        if (goes_astray(targets, branch, outcomes[position], branches->is_wrong[position], &wrong[wrong_count])) {
            wrong[wrong_count].branch = first_branch + position;
            wrong[wrong_count++].uop = branches->indices[position];
        }
    }
    return wrong_count;
}
