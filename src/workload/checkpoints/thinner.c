/* A unit is the steps that start within its instructions, so its ends are up to a block late. */
#include "workload/checkpoints/thinner.h"

#include "base/math/statistics.h"
#include "base/numbers.h"
#include "workload/checkpoints/line_list.h"
#include "workload/checkpoints/miss_log.h"
#include "workload/checkpoints/profiler.h"

enum {
    UNIT = UNIT_INSTRUCTIONS,
    PATH_UNITS = 40,
    KEPT_UNITS = PATH_UNITS + 2,
    MOST_LISTS = 32,           /* that a checkpoint is rebuilt from */
    DEEP_LISTS = 48,           /* of 32 MiB each, that are stored before a checkpoint for caches beyond the stack */
    LARGEST_CACHE = 256 << 20, /* that those which are kept are sure to fill */
    LEAST_WEIGHT = 64,         /* so that a short last unit is not rounded away */
    MISSES_IN_SECTION = 1 << 13,
};

typedef struct {
    uint64_t unit;
    bool is_of_burst;
    Checkpoint checkpoint;
    CheckpointSource source;
} DrawnCheckpoint;

struct Thinner {
    Strata strata;
    LineStack *stack;
    Profiler *profiler;
    uint64_t position;
    uint64_t unit; /* the one under way */
    Keep keep;
    unsigned bursts;      /* bit n is set if the unit n after this one is of a burst, */
    unsigned burst_picks; /* and here if it is also picked as such */
    uint64_t burst_units;
    uint64_t starts[KEPT_UNITS]; /* of the latest units */
    CheckpointSource source;     /* for this unit and the next, if they are picked */
    CheckpointSource next_source;
    ARRAY(DrawnCheckpoint) candidates;
    ARRAY(FeatureSums) segments;
    unsigned segment_level;
    Map threads;
    Map processes;
    /* Lines are stored as those used since the last list, until such lists come to more than the whole stack. */
    SectionWriter *lines;
    LineListWriter list;
    Bytes content;
    uint32_t first_piece;
    uint32_t pieces;
    uint64_t chain_cost;
    uint64_t listed_unit; /* when a list was last due */
    LineMisses misses;    /* not yet stored */
    uint64_t misses_position;
};

static bool is_picked(const Thinner *thinner, uint64_t unit) {
    uint64_t ahead = unit - thinner->unit;
    return strata_is_picked(&thinner->strata, unit) || (ahead <= 2 && thinner->burst_picks >> ahead & 1);
}

static Keep needs_of(const Thinner *thinner, uint64_t unit) {
    if (is_picked(thinner, unit) || is_picked(thinner, unit + 1))
        return KEEP_ALL;
    for (size_t ahead = 0; ahead < KEPT_UNITS; ahead++)
        if (is_picked(thinner, unit + ahead))
            return KEEP_PATH;
    return KEEP_NOTHING;
}

static void write_list(Thinner *thinner) {
    LineStack *stack = thinner->stack;
    while (thinner->list.left) {
        line_list_store_piece(&thinner->list, stack, &thinner->content);
        section_write(thinner->lines, (SectionHeader){.type = SECTION_LINES, .sequence = thinner->pieces++},
                      &thinner->content);
    }
    stack->saved_end = stack->end;
    thinner->listed_unit = thinner->unit;
}

static void store_lines(Thinner *thinner) {
    LineStack *stack = thinner->stack;
    line_list_start(&thinner->list, stack, stack->saved_end);
    thinner->chain_cost += max_u64(thinner->list.left, stack->depths[REUSE_SIZES] / MOST_LISTS + 1);
    if (thinner->chain_cost >= stack->depths[REUSE_SIZES]) {
        line_list_start(&thinner->list, stack, 0);
        thinner->first_piece = thinner->pieces;
        thinner->chain_cost = 0;
    }
    write_list(thinner);
}

/* Lines that no list holds are about to leave the stack. They are stored if a checkpoint is near; otherwise a gap in
 * the numbers of the pieces says that they are lost. Either way the next checkpoint starts a new chain. */
static void store_leaving_lines(Thinner *thinner) {
    uint64_t last = thinner->unit + DEEP_LISTS * (thinner->unit - thinner->listed_unit);
    uint64_t unit = thinner->unit;
    while (unit <= last && !is_picked(thinner, unit))
        unit++;
    line_list_start(&thinner->list, thinner->stack, thinner->stack->saved_end);
    if (unit > last) {
        thinner->list.left = 0;
        thinner->pieces++;
    }
    thinner->chain_cost = STACK_LINES;
    write_list(thinner);
}

/* The misses of the unit that has just ended are logged if its branches are. A section ends where a warm-up starts. */
static void log_misses(Thinner *thinner) {
    LineMisses *waiting = &thinner->misses;
    const LineMisses *latest = profiler_misses(thinner->profiler);
    if (thinner->keep == KEEP_NOTHING) {
        waiting->count = 0;
        thinner->misses_position = thinner->position;
        return;
    }
    memcpy(ARRAY_RESERVE(*waiting, waiting->count + latest->count) + waiting->count, latest->items,
           latest->count * sizeof *latest->items);
    waiting->count += latest->count;
    if (waiting->count < MISSES_IN_SECTION && !is_picked(thinner, thinner->unit + 2))
        return;
    miss_log_store(waiting, &thinner->content);
    SectionHeader header = {.type = SECTION_MISSES,
                            .flags = SECTION_OPTIONAL,
                            .instructions = thinner->position - thinner->misses_position,
                            .sequence = thinner->misses_position};
    section_write(thinner->lines, header, &thinner->content);
    waiting->count = 0;
    thinner->misses_position = thinner->position;
}

static void begin_unit(Thinner *thinner) {
    uint64_t unit = thinner->unit;
    thinner->starts[unit % KEPT_UNITS] = thinner->position;
    thinner->bursts >>= 1;
    thinner->burst_picks >>= 1;
    thinner->keep = needs_of(thinner, unit);
    thinner->source = thinner->next_source;
    if (!is_picked(thinner, unit + 1)) {
        if (thinner->stack->marks[REUSE_SIZES - 1] > thinner->stack->saved_end)
            store_leaving_lines(thinner);
        return;
    }
    store_lines(thinner);
    thinner->next_source = (CheckpointSource){
        .path_position = thinner->starts[(unit - min_u64(unit, PATH_UNITS)) % KEPT_UNITS],
        .warm_position = thinner->position,
        .first_piece = thinner->first_piece,
        .end_piece = thinner->pieces,
        .pages = thinner->stack->pages.count,
    };
}

static void add_to_segment(Thinner *thinner, const FeatureSums *sums) {
    if (thinner->unit >> thinner->segment_level == MOST_SEGMENTS) {
        FeatureSums *segments = thinner->segments.items;
        thinner->segments.count /= 2;
        thinner->segment_level++;
        for (size_t i = 0; i < thinner->segments.count; i++) {
            segments[i] = segments[2 * i];
            feature_sums_add(&segments[i], &segments[2 * i + 1]);
        }
    }
    if (thinner->unit >> thinner->segment_level == thinner->segments.count)
        *ARRAY_ADD(thinner->segments) = (FeatureSums){0};
    feature_sums_add(&thinner->segments.items[thinner->segments.count - 1], sums);
}

static void end_unit(Thinner *thinner) {
    FeatureSums sums = profiler_end_unit(thinner->profiler);
    add_to_segment(thinner, &sums);
    if (sums.data_uses >= BURST_USES) {
        thinner->bursts |= 1 << 2;
        thinner->burst_picks |= strata_is_picked_in_burst(&thinner->strata, thinner->unit + 2, thinner->burst_units++)
                                << 2;
    }
    log_misses(thinner);
    if (!is_picked(thinner, thinner->unit))
        return;
    DrawnCheckpoint *candidate = ARRAY_ADD(thinner->candidates);
    candidate->unit = thinner->unit;
    candidate->is_of_burst = thinner->bursts & 1;
    candidate->checkpoint.position = thinner->position - sums.instructions;
    candidate->checkpoint.instructions = sums.instructions;
    candidate->checkpoint.features = feature_sums_mean(&sums);
    candidate->source = thinner->source;
}

Thinner *thinner_new(Thinning thinning, SectionWriter *lines) {
    Thinner *thinner = allocate(1, sizeof *thinner);
    thinner->strata = (Strata){.seed = thinning.seed, .most = thinning.most_checkpoints};
    /* The last unit in which a step is sure to start. */
    uint64_t unit = (max_u64(thinning.least_instructions, MAX_BLOCK_INSTRUCTIONS) - MAX_BLOCK_INSTRUCTIONS) / UNIT;
    thinner->strata.least_level = strata_level(&thinner->strata, unit);
    thinner->stack = line_stack_new();
    thinner->profiler = profiler_new(thinner->stack);
    thinner->lines = lines;
    begin_unit(thinner);
    return thinner;
}

void thinner_free(Thinner *thinner) {
    if (!thinner)
        return;
    profiler_free(thinner->profiler);
    line_stack_free(thinner->stack);
    line_list_writer_free(&thinner->list);
    map_free(&thinner->threads);
    map_free(&thinner->processes);
    free(thinner->candidates.items);
    free(thinner->segments.items);
    free(thinner->content.items);
    free(thinner->misses.items);
    free(thinner);
}

Strata thinner_strata(const Thinner *thinner) {
    return thinner->strata;
}

uint64_t thinner_burst_units(const Thinner *thinner) {
    return thinner->burst_units;
}

static void move_steps(Stretch *rest, Stretch *part, const Stretch *moved) {
    part->instructions += moved->instructions;
    part->steps.count += moved->steps.count;
    part->addresses.count += moved->addresses.count;
    stretch_pass_over(rest, moved);
}

Keep thinner_take(Thinner *thinner, const Code *code, Stretch *rest, Stretch *part) {
    *part = (Stretch){rest->thread,
                      rest->process,
                      thinner->position,
                      .next_pc = rest->next_pc,
                      .steps.items = rest->steps.items,
                      .addresses.items = rest->addresses.items};
    map_put(&thinner->threads, rest->thread, true);
    map_put(&thinner->processes, rest->process, true);
    Keep keep = thinner->keep;
    while (rest->steps.count) {
        if (thinner->position / UNIT > thinner->unit) {
            end_unit(thinner);
            thinner->unit++;
            begin_unit(thinner);
        }
        /* The plugin can overlook a burst just after a thread has ended. */
        if (rest->is_skimmed && thinner->burst_picks) {
            thinner->burst_picks = 0;
            thinner->keep = needs_of(thinner, thinner->unit);
        }
        if (thinner->keep != keep && part->steps.count) {
            part->next_pc = code->blocks.items[code->shapes.items[*rest->steps.items].block].pc;
            break;
        }
        keep = thinner->keep;
        Stretch watched = profiler_watch(thinner->profiler, code, rest, UNIT - thinner->position % UNIT);
        thinner->position += watched.instructions;
        move_steps(rest, part, &watched);
    }
    return keep;
}

typedef struct {
    unsigned usual;
    unsigned of_bursts;
} Levels;

static unsigned level_of(const DrawnCheckpoint *candidate, Levels levels) {
    return candidate->is_of_burst ? min_u64(levels.of_bursts, levels.usual) : levels.usual;
}

/* Gives how many of them only a burst keeps. */
static size_t keep_survivors(Thinner *thinner, Levels levels) {
    size_t kept = 0;
    size_t extras = 0;
    for (size_t i = 0; i < thinner->candidates.count; i++) {
        DrawnCheckpoint candidate = thinner->candidates.items[i];
        if (!strata_picks(&thinner->strata, candidate.unit, level_of(&candidate, levels)))
            continue;
        thinner->candidates.items[kept++] = candidate;
        extras += !strata_picks(&thinner->strata, candidate.unit, levels.usual);
    }
    thinner->candidates.count = kept;
    return extras;
}

/* If both kinds together are too many, the usual ones make room only for a large number of the others. */
static Levels thin_to_fit(Thinner *thinner) {
    const Strata *strata = &thinner->strata;
    Levels levels = {strata_level(strata, thinner->unit), strata_burst_level(strata, thinner->burst_units)};
    for (size_t extras; extras = keep_survivors(thinner, levels), thinner->candidates.count > strata->most;) {
        if (extras > strata->most / 4 && thinner->unit >> levels.usual > 2)
            levels.usual++;
        else
            levels.of_bursts++;
    }
    return levels;
}

/* A checkpoint stands for instructions in inverse proportion to its chance of being drawn. */
static void list_checkpoints(const Thinner *thinner, Levels levels, CheckpointTable *table) {
    const DrawnCheckpoint *drawn = thinner->candidates.items;
    size_t count = thinner->candidates.count;
    uint64_t *weights = allocate(count, sizeof *weights);
    for (size_t i = 0; i < count; i++)
        weights[i] = max_u64(drawn[i].checkpoint.instructions << level_of(&drawn[i], levels), LEAST_WEIGHT);
    apportion(weights, count, thinner->position);
    for (size_t i = 0; i < count; i++) {
        table->checkpoints[i] = drawn[i].checkpoint;
        table->checkpoints[i].weight = weights[i];
        table->sources[i] = drawn[i].source;
    }
    free(weights);
}

static void list_segments(const Thinner *thinner, CheckpointTable *table) {
    uint64_t position = 0;
    for (size_t i = 0; i < thinner->segments.count; i++) {
        const FeatureSums *sums = &thinner->segments.items[i];
        table->segments[i].position = position;
        table->segments[i].instructions = sums->instructions;
        table->segments[i].features = feature_sums_mean(sums);
        position += sums->instructions;
    }
}

void thinner_finish(Thinner *thinner, CheckpointTable *table) {
    end_unit(thinner);
    Levels levels = thin_to_fit(thinner);
    const PageList *pages = &thinner->stack->pages;
    table->summary = (CheckpointSummary){
        .instructions = thinner->position,
        .unit = UNIT,
        .predictor_warmup = (uint64_t)PATH_UNITS * UNIT,
        .cache_bytes = LARGEST_CACHE,
        .seed = thinner->strata.seed,
        .threads = thinner->threads.count,
        .processes = thinner->processes.count,
        .checkpoints = thinner->candidates.count,
        .segments = thinner->segments.count,
        .pages = pages->count,
        .has_all_pages = pages->count < MOST_LISTED_PAGES,
    };
    checkpoint_table_allocate(table);
    list_checkpoints(thinner, levels, table);
    list_segments(thinner, table);
    memcpy(table->pages, pages->items, pages->count * sizeof *pages->items);
}
