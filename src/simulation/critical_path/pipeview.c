#include "simulation/critical_path/pipeview.h"

#include "simulation/sampling/population.h"
#include "simulation/sampling/sample.h"
#include "workload/isa/isa.h"

#include <ctype.h>
#include <inttypes.h>

typedef struct {
    Uop uop;
    Cycle times[AT_COMMIT + 1];
    size_t producers[UOP_SOURCES]; /* counted from 1; 0 for none in the log */
} Shown;

typedef struct {
    ARRAY(Shown) uops;
    size_t writers[REG_COUNT];
} Log;

/* The log is in order of time, and µops are not. */
typedef struct {
    Cycle time;
    uint32_t uop;
    NodeKind kind;
} StageChange;

/* The stage that starts at each node. Konata draws dependences between stages named X. */
static const char *const STAGES[AT_COMMIT] = {"F", "Iq", "X", "Cm"};

static void show(void *context, const Uop *uop, const Cycle times[AT_COMMIT + 1]) {
    Log *log = context;
    Shown *shown = ARRAY_ADD(log->uops);
    shown->uop = *uop;
    for (NodeKind kind = AT_FETCH; kind <= AT_COMMIT; kind++)
        shown->times[kind] = kind == AT_FETCH ? times[kind] : later(times[kind], shown->times[kind - 1]);
    for (int i = 0; i < UOP_SOURCES; i++)
        shown->producers[i] = log->writers[uop->sources[i]];
    for (int i = 0; i < UOP_TARGETS; i++)
        if (uop->targets[i] != REG_NONE)
            log->writers[uop->targets[i]] = log->uops.count;
}

static bool log_checkpoint(const Workload *workload, const Config *config, Window window, const PathWatcher *watcher,
                           uint64_t *position, Error *error) {
    Checkpoints *checkpoints = checkpoints_open(workload, 0, error);
    if (!checkpoints)
        return false;
    SampleOptions options = DEFAULT_SAMPLE_OPTIONS;
    options.measured = window.instructions;
    options.watcher = watcher;
    window.instructions = 0;
    Population population = {0};
    Sampler *sampler = sampler_new(checkpoints);
    MachineCounts counts;
    bool is_done = population_init(&population, checkpoints_list(checkpoints), window, error) &&
                   sampler_run(sampler, config, population.first, &options, &counts, error);
    if (is_done)
        *position = population.checkpoints->position;
    sampler_free(sampler);
    population_free(&population);
    checkpoints_close(checkpoints);
    return is_done;
}

static void write_label(FILE *stream, size_t id, const Uop *uop, Symbols *symbols) {
    CodePlace place = symbols_find(symbols, uop->pc);
    fprintf(stream, "L\t%zu\t0\t%" PRIx64 ": %s", id, place.address, OP_CLASS_NAMES[uop->op]);
    if (place.function) {
        char *name = readable_name(place.function->name);
        for (char *at = name; *at; at++)
            *at = iscntrl((unsigned char)*at) ? ' ' : *at;
        fprintf(stream, " in %s", name);
        free(name);
    }
    fputc('\n', stream);
    if (uop->op == OP_LOAD || uop->op == OP_STORE)
        fprintf(stream, "L\t%zu\t1\t%u bytes at %" PRIx64 "\n", id, uop->size, uop->address);
}

static void write_start(FILE *stream, const Log *log, size_t id, Symbols *symbols) {
    const Shown *shown = &log->uops.items[id];
    fprintf(stream, "I\t%zu\t%zu\t0\n", id, id);
    write_label(stream, id, &shown->uop, symbols);
    for (int i = 0; i < UOP_SOURCES; i++) {
        size_t producer = shown->producers[i];
        if (producer && log->uops.items[producer - 1].times[AT_COMMIT] > shown->times[AT_FETCH])
            fprintf(stream, "W\t%zu\t%zu\t0\n", id, producer - 1);
    }
}

static void write_change(FILE *stream, const Log *log, StageChange change, Symbols *symbols) {
    if (change.kind == AT_FETCH)
        write_start(stream, log, change.uop, symbols);
    if (change.kind == AT_COMMIT)
        fprintf(stream, "R\t%u\t%u\t0\n", change.uop, change.uop);
    else if (change.kind == AT_FETCH || change.kind == AT_ISSUE ||
             log->uops.items[change.uop].times[change.kind + 1] > change.time)
        fprintf(stream, "S\t%u\t0\t%s\n", change.uop, STAGES[change.kind]);
}

static int in_order_of_time(const void *first, const void *second) {
    const StageChange *a = first;
    const StageChange *b = second;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return a->uop != b->uop ? (a->uop > b->uop) - (a->uop < b->uop) : (int)a->kind - (int)b->kind;
}

static void write_log(FILE *stream, const Log *log, Symbols *symbols) {
    size_t count = log->uops.count * (AT_COMMIT + 1);
    StageChange *changes = allocate(count + 1, sizeof *changes);
    for (size_t i = 0; i < count; i++) {
        changes[i] = (StageChange){.uop = i / (AT_COMMIT + 1), .kind = i % (AT_COMMIT + 1)};
        changes[i].time = log->uops.items[changes[i].uop].times[changes[i].kind];
    }
    qsort(changes, count, sizeof *changes, in_order_of_time);
    fprintf(stream, "Kanata\t0004\nC=\t%" PRId64 "\n", changes[0].time);
    for (size_t i = 0; i < count; i++) {
        if (i && changes[i].time > changes[i - 1].time)
            fprintf(stream, "C\t%" PRId64 "\n", changes[i].time - changes[i - 1].time);
        write_change(stream, log, changes[i], symbols);
    }
    free(changes);
}

bool write_pipeview(FILE *stream, const Workload *workload, const Config *resolved, Window window, Symbols *symbols,
                    uint64_t *position, Error *error) {
    Config config = *resolved;
    config.timing.traces_critical_path = true;
    Log log = {0};
    PathWatcher watcher = {.show = show, .context = &log};
    Metrics metrics = {0};
    *position = window.skip + window.warmup;
    bool is_done = workload_info(workload)->checkpoints
                       ? log_checkpoint(workload, &config, window, &watcher, position, error)
                       : simulate_watched(workload, &config, window, (Progress){0}, &watcher, &metrics, error);
    if (is_done)
        write_log(stream, &log, symbols);
    metrics_free(&metrics);
    free(log.uops.items);
    return is_done;
}
