#include "branch_support.h"

#include "support.h"

#include "base/math/random.h"

#include <string.h>

BranchConfig branch_config_of(const char *settings) {
    Config config;
    config_init(&config);
    char *words = copy_text(settings);
    char *rest;
    for (char *word = strtok_r(words, " =", &rest); word; word = strtok_r(NULL, " =", &rest)) {
        char *key = format_text("branch.%s", word);
        Error error;
        if (!config_set(&config, key, strtok_r(NULL, " ", &rest), &error))
            fail_msg("%s", error.message);
        free(key);
    }
    free(words);
    return config.branch;
}

BranchUnit *branch_unit_of(const char *settings) {
    BranchConfig config = branch_config_of(settings);
    Error error;
    BranchUnit *unit = branch_unit_new(&config, ISA_AARCH64, &error);
    if (!unit)
        fail_msg("%s: %s", settings, error.message);
    return unit;
}

void add_branch(Path *path, BranchKind kind, uint64_t pc, uint64_t target) {
    uint8_t flags = kind == BRANCH_CONDITIONAL && target == pc + 4 ? UOP_FIRST : UOP_FIRST | UOP_TAKEN;
    *ARRAY_ADD(*path) =
        (Uop){.pc = pc, .address = target, .op = OP_BRANCH, .branch = kind, .flags = flags, .length = 4};
}

void add_conditional(Path *path, uint64_t pc, bool taken) {
    add_branch(path, BRANCH_CONDITIONAL, pc, taken ? pc + 64 : pc + 4);
}

Path random_path(uint64_t seed, size_t count, unsigned sites) {
    Random random = {seed};
    Path path = {0};
    uint64_t outcomes = 0;
    uint64_t site = 0;
    while (path.count < count) {
        uint64_t nature = hash_mix(seed + site);
        uint64_t pc = 0x400000 + 4 * (site * 97 + nature % 97);
        bool taken = (nature >> 8) % 3 ? outcomes >> (nature >> 16) % 24 & 1 : nature >> 24 & 1;
        taken ^= random_below(&random, 50) == 0;
        if ((nature >> 32) % 4)
            add_conditional(&path, pc, taken);
        else
            add_branch(&path, BRANCH_JUMP + (nature >> 40) % 5, pc, pc + 64 + 4ULL * taken);
        outcomes = 2 * outcomes + taken;
        site = (site + 1 + taken) % sites;
    }
    return path;
}

Score run_path(BranchUnit *unit, const Path *path, size_t batch, uint8_t *redirects) {
    uint16_t indices[BATCH_UOPS];
    Misprediction wrong[BATCH_UOPS];
    for (size_t i = 0; i < BATCH_UOPS; i++)
        indices[i] = i;
    if (redirects)
        memset(redirects, REDIRECT_NONE, path->count);
    Score score = {0};
    for (size_t first = 0; first < path->count; first += batch) {
        size_t count = min_u64(path->count - first, batch);
        size_t wrong_count = branch_unit_run(unit, &path->items[first], indices, count, wrong, &score.counts);
        for (size_t i = 0; i < wrong_count; i++) {
            assert_true(i == 0 || wrong[i].uop > wrong[i - 1].uop);
            score.last = wrong[i];
            if (redirects)
                redirects[first + wrong[i].uop] = wrong[i].redirect;
        }
    }
    BranchCounts counts = score.counts;
    assert_int_equal(counts.branches, path->count);
    assert_int_equal(counts.mispredicts,
                     counts.direction_misses + counts.btb_misses + counts.return_misses + counts.indirect_misses);
    return score;
}

Score score_of(const char *settings, Path *path, int warming_runs) {
    BranchUnit *unit = branch_unit_of(settings);
    for (int i = 0; i < warming_runs; i++)
        run_path(unit, path, BATCH_UOPS, NULL);
    Score score = run_path(unit, path, BATCH_UOPS, NULL);
    branch_unit_free(unit);
    free(path->items);
    *path = (Path){0};
    return score;
}
