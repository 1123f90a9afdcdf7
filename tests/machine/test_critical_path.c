/* The critical path against one worked out on paper, and against the longest path through a graph that is stored whole.
 * The core is given made-up outcomes, so the graph needs no caches or predictors. */
#include "base/hash.h"
#include "base/math/random.h"
#include "kernel.h"
#include "machine/timing/ports.h"

#include <assert.h>

typedef struct {
    uint8_t op, target, sources[2];
    bool is_taken, is_mispredicted;
    Level found; /* a load's line */
} Step;

static void add_step(UopBatch *batch, BatchHistory *history, const Step *step, const Step *before) {
    uint16_t index = batch->count++;
    batch->uops[index] =
        (Uop){.op = step->op, .sources = {step->sources[0], step->sources[1]}, .targets = {step->target}};
    uint16_t flags = !before || before->is_taken ? OUTCOME_AFTER_TAKEN : 0;
    if (before && before->is_mispredicted)
        flags = OUTCOME_AFTER_TAKEN | OUTCOME_AFTER_REDIRECT;
    if (step->is_mispredicted) {
        flags |= OUTCOME_EXECUTE_REDIRECT;
        history->mispredictions[history->misprediction_count++] =
            (Misprediction){.uop = index, .redirect = REDIRECT_EXECUTE};
    }
    if (step->found > LEVEL_L1D) {
        flags |= OUTCOME_DATA_EVENTS;
        *ARRAY_ADD(history->events) = (MemoryEvent){
            .uop = index, .kind = EVENT_DEMAND, .side = SIDE_DATA, .first = LEVEL_L1D, .found = step->found};
    }
    history->outcomes[index] = (UopHistory){.flags = flags};
}

static PathCounts trace_steps(const Step *steps, size_t count, const Config *config) {
    MemorySystem *memory = allocate(1, sizeof *memory);
    UopBatch *batch = allocate_aligned(1, sizeof *batch);
    BatchHistory *history = allocate(1, sizeof *history);
    CriticalPath *path = critical_path_new(config);
    memory_system_init(memory, config);
    memory->graph = critical_path_graph(path);
    const CoreModel *model = core_model(config);
    void *core = model->create(config, memory);
    for (size_t at = 0; at < count;) {
        batch->count = history->events.count = history->misprediction_count = 0;
        for (; at < count && batch->count < BATCH_UOPS; at++)
            add_step(batch, history, &steps[at], at ? &steps[at - 1] : NULL);
        *ARRAY_ADD(history->events) = (MemoryEvent){.uop = END_OF_EVENTS};
        model->run(core, batch, history);
        critical_path_add(path, batch, model->counts(core).cycles);
    }
    PathCounts counts = critical_path_take(path, model->counts(core).cycles);
    model->destroy(core);
    memory_system_free(memory);
    critical_path_free(path);
    free(history->events.items);
    free(history);
    free(batch);
    free(memory);
    return counts;
}

static Config traced_config(const char *settings) {
    char *all = format_text("core.wrong_path=false l1d.mshrs=1000 l2.mshrs=2000 l2.bus_width=0 %s", settings);
    Config config = kernel_config(all);
    config.timing.traces_critical_path = true;
    free(all);
    return config;
}

/* The trace of the paper's Figure 5. docs/guides/critical-path.md works it out. */
TEST(the_papers_example_has_the_path_worked_out_by_hand) {
    enum { FLAGS = 9 };
    const Step steps[] = {
        {OP_ALU, 5, .sources = {0}},     {OP_ALU, 3, .sources = {0}},
        {OP_ALU, 1, .sources = {3}},     {OP_ALU, 6, .sources = {1}},
        {OP_ALU, 3, .sources = {3}},     {OP_ALU, 5, .sources = {6, 5}},
        {OP_ALU, FLAGS, .sources = {7}}, {OP_BRANCH, 0, {FLAGS}, .is_mispredicted = true},
        {OP_ALU, 5, .sources = {5}},
    };
    Config config = traced_config("core.width=2 core.alus=2 core.rob=4 core.iq=2 core.frontend_depth=1 "
                                  "core.decode_depth=1 l1i.latency=1");
    PathCounts expected = {{[CAUSE_PIPELINE] = 5,
                            [CAUSE_ROB] = 4,
                            [CAUSE_DEPENDENCES] = 3,
                            [CAUSE_MISPREDICTS] = 3,
                            [CAUSE_ISSUE_QUEUE] = 2}};
    PathCounts counts = trace_steps(steps, COUNT_OF(steps), &config);
    assert_memory_equal(&counts, &expected, sizeof counts);
}

static Step *random_steps(uint64_t seed, size_t count) {
    static const OpClass OPS[] = {OP_ALU,    OP_ALU,  OP_ALU,  OP_ALU,   OP_MUL,
                                  OP_FP_ADD, OP_LOAD, OP_LOAD, OP_STORE, OP_BRANCH};
    Random random = {seed};
    uint64_t registers = 8 << random_below(&random, 3);
    uint64_t calm = 8 << random_below(&random, 5);
    Step *steps = allocate(count, sizeof *steps);
    for (Step *step = steps; step < steps + count; step++) {
        step->op = OPS[random_below(&random, COUNT_OF(OPS))];
        step->target = step->op == OP_STORE || step->op == OP_BRANCH ? 0 : 1 + random_below(&random, registers);
        for (size_t i = 0; i < COUNT_OF(step->sources); i++)
            step->sources[i] = random_below(&random, 2) ? 1 + random_below(&random, registers) : 0;
        step->is_taken = step->op == OP_BRANCH && random_below(&random, 2);
        step->is_mispredicted = step->op == OP_BRANCH && !random_below(&random, calm);
        step->found = LEVEL_L1D;
        if (step->op == OP_LOAD && !random_below(&random, calm))
            step->found = random_below(&random, 8) ? LEVEL_L2 : LEVEL_MEMORY;
    }
    return steps;
}

/* A node of the stored graph, with its longest way in. Of equal ways, the first one added stands. */
typedef struct Vertex {
    Cycle time;
    const struct Vertex *from;
    PathCause cause;
    ptrdiff_t uop;
    /* These are of an issue. */
    Cycle waited;                  /* for a port */
    const struct Vertex *producer; /* the issue of the µop whose result made it ready, or NULL */
    Cycle held_up;                 /* in a backlog: the waits of its chain since its dispatch */
} Vertex;

enum { AT_LOOKUP = AT_COMMIT + 1, AT_MEMORY, AT_READY, VERTICES };
enum { MOST_CYCLES = 1 << 19, UNIT_CAUSES = CAUSE_STORE_PORTS - CAUSE_ALUS + 1 };

typedef struct {
    uint8_t issued;
    uint8_t busy[UNIT_CAUSES];
    const Vertex *last, *last_on[UNIT_CAUSES];
} Slots;

typedef struct {
    const Config *config;
    const Step *steps;
    Vertex (*vertices)[VERTICES];
    Slots *slots; /* by cycle */
    ptrdiff_t writers[REG_COUNT];
    ARRAY(ptrdiff_t) loads, stores;
    ARRAY(Cycle) latest_departures; /* from the issue queue, as many as it holds */
} Graph;

static void add_edge(Graph *graph, ptrdiff_t to, int to_kind, ptrdiff_t from, int from_kind, Cycle weight,
                     PathCause cause) {
    if (from < 0)
        return;
    Vertex *vertex = &graph->vertices[to][to_kind];
    const Vertex *source = &graph->vertices[from][from_kind];
    if (!vertex->from || source->time + weight > vertex->time)
        *vertex = (Vertex){source->time + weight, source, cause, .uop = to};
}

/* From the µop before: a cycle long if that took the last slot of its cycle. */
static void add_width_edge(Graph *graph, ptrdiff_t i, NodeKind kind, Setting width, PathCause cause) {
    bool is_full = i >= width && graph->vertices[i - width][kind].time == graph->vertices[i - 1][kind].time;
    add_edge(graph, i, kind, i - 1, kind, is_full, cause);
}

static void add_fetch(Graph *graph, ptrdiff_t i) {
    const CoreConfig *core = &graph->config->core;
    add_width_edge(graph, i, AT_FETCH, core->fetch_width, CAUSE_FETCH_WIDTH);
    if (!i || !(graph->steps[i - 1].is_taken || graph->steps[i - 1].is_mispredicted))
        return;
    add_edge(graph, i, AT_FETCH, i - 1, AT_FETCH, 1, CAUSE_TAKEN_BRANCHES);
    add_edge(graph, i, AT_FETCH, i - core->fetch_queue, AT_DISPATCH, 0, CAUSE_FETCH_QUEUE);
    if (graph->steps[i - 1].is_mispredicted)
        add_edge(graph, i, AT_FETCH, i - 1, AT_COMPLETE, core->redirect_delay, CAUSE_MISPREDICTS);
}

/* The paper's section 5.2: the earliest to leave, of the latest to leave, makes room. Gives its place in the list. */
static size_t add_issue_queue_edge(Graph *graph, ptrdiff_t i) {
    if (graph->latest_departures.count < (size_t)graph->config->core.iq) {
        *ARRAY_ADD(graph->latest_departures) = 0;
        return graph->latest_departures.count - 1;
    }
    const Cycle *departures = graph->latest_departures.items;
    assert(departures);
    size_t earliest = 0;
    for (size_t at = 0; at < graph->latest_departures.count; at++)
        earliest = departures[at] < departures[earliest] ? at : earliest;
    add_edge(graph, i, AT_DISPATCH, graph->slots[departures[earliest]].last->uop, AT_ISSUE, 1, CAUSE_ISSUE_QUEUE);
    return earliest;
}

static void add_dispatch(Graph *graph, ptrdiff_t i) {
    const CoreConfig *core = &graph->config->core;
    Cycle front_end = core->frontend_depth + graph->config->caches[LEVEL_L1I].latency;
    add_width_edge(graph, i, AT_DISPATCH, core->dispatch_width, CAUSE_DISPATCH_WIDTH);
    add_edge(graph, i, AT_DISPATCH, i, AT_FETCH, front_end, CAUSE_PIPELINE);
    add_edge(graph, i, AT_DISPATCH, i - core->rob, AT_COMMIT, 1, CAUSE_ROB);
    if (graph->steps[i].op == OP_LOAD) {
        if (graph->loads.items && graph->loads.count >= (size_t)core->lq)
            add_edge(graph, i, AT_DISPATCH, graph->loads.items[graph->loads.count - core->lq], AT_COMMIT, 1,
                     CAUSE_LOAD_QUEUE);
        *ARRAY_ADD(graph->loads) = i;
    } else if (graph->steps[i].op == OP_STORE) {
        Cycle write = core->store_delay + graph->config->caches[LEVEL_L1D].latency + 1;
        if (graph->stores.items && graph->stores.count >= (size_t)core->sq)
            add_edge(graph, i, AT_DISPATCH, graph->stores.items[graph->stores.count - core->sq], AT_COMMIT, write,
                     CAUSE_STORE_QUEUE);
        *ARRAY_ADD(graph->stores) = i;
    }
}

/* Adds up the waits and the latencies of an issue's chain of producers, since its own dispatch. */
static void add_up_chain(const Vertex *issue, Cycle *waits, Cycle *latency) {
    Cycle dispatched = issue[AT_DISPATCH - AT_ISSUE].time;
    *waits = *latency = 0;
    for (const Vertex *at = issue; at && at->time > dispatched; at = at->producer) {
        *waits += earlier(at->waited, at->time - dispatched);
        if (at->producer)
            *latency += later(at->time - at->waited - later(at->producer->time, dispatched), 0);
    }
}

/* Keeps the edge from the port's holder in a backlog, and otherwise makes the wait an edge from the vertex `ready`. */
static void choose_port_edge(Vertex *issue, const Vertex *ready) {
    Cycle waits, own_latency, holders_waits, holders_latency;
    add_up_chain(issue, &waits, &own_latency);
    add_up_chain(issue->from, &holders_waits, &holders_latency);
    if (waits < later(own_latency, holders_latency) && ready->time + issue->waited == issue->time)
        issue->from = ready;
    else
        issue->held_up = waits;
}

static void take_slot(Graph *graph, ptrdiff_t i) {
    const CoreConfig *core = &graph->config->core;
    const Setting sizes[UNIT_CAUSES] = {core->alus, core->multipliers, core->fpus,       0,
                                        0,          core->load_ports,  core->store_ports};
    size_t unit = unit_cause(graph->steps[i].op, core) - CAUSE_ALUS;
    Vertex *issue = &graph->vertices[i][AT_ISSUE];
    Vertex *ready = &graph->vertices[i][AT_READY];
    *ready = *issue;
    Slots *slots = &graph->slots[issue->time];
    for (; slots->issued == core->issue_width || slots->busy[unit] == sizes[unit]; slots++) {
        if (slots->busy[unit] == sizes[unit] && sizes[unit] < core->issue_width)
            add_edge(graph, i, AT_ISSUE, slots->last_on[unit]->uop, AT_ISSUE, 1, CAUSE_ALUS + unit);
        else
            add_edge(graph, i, AT_ISSUE, slots->last->uop, AT_ISSUE, 1, CAUSE_ISSUE_WIDTH);
    }
    assert_true(issue->time < MOST_CYCLES - 1000);
    issue->waited = earlier(issue->time - ready->time, UINT8_MAX);
    if (ready->cause == CAUSE_DEPENDENCES && ready->time + issue->waited == issue->time)
        issue->producer = &graph->vertices[ready->from->uop][AT_ISSUE];
    if (issue->waited)
        choose_port_edge(issue, ready);
    slots->issued++;
    slots->busy[unit]++;
    slots->last = slots->last_on[unit] = issue;
}

static void add_issue(Graph *graph, ptrdiff_t i) {
    ptrdiff_t first = graph->writers[graph->steps[i].sources[0]] - 1;
    ptrdiff_t second = graph->writers[graph->steps[i].sources[1]] - 1;
    add_edge(graph, i, AT_ISSUE, later(first, second), AT_COMPLETE, 0, CAUSE_DEPENDENCES);
    add_edge(graph, i, AT_ISSUE, earlier(first, second), AT_COMPLETE, 0, CAUSE_DEPENDENCES);
    add_edge(graph, i, AT_ISSUE, i, AT_DISPATCH, graph->config->core.issue_delay, CAUSE_PIPELINE);
    take_slot(graph, i);
}

static void add_completion(Graph *graph, ptrdiff_t i) {
    const Config *config = graph->config;
    const Step *step = &graph->steps[i];
    Cycle latency = config->core.latency[step->op];
    Cycle lookup = latency + config->caches[LEVEL_L1D].latency;
    Cycle second = config->caches[LEVEL_L2].latency;
    add_edge(graph, i, AT_LOOKUP, i, AT_ISSUE, lookup, CAUSE_L1D_LATENCY);
    add_edge(graph, i, AT_MEMORY, i, AT_LOOKUP, second, CAUSE_L2_MISSES);
    if (step->op != OP_LOAD)
        add_edge(graph, i, AT_COMPLETE, i, AT_ISSUE, latency, CAUSE_DEPENDENCES);
    else if (step->found == LEVEL_MEMORY)
        add_edge(graph, i, AT_COMPLETE, i, AT_MEMORY, config->memory.latency, CAUSE_MEMORY_LATENCY);
    else
        add_edge(graph, i, AT_COMPLETE, i, AT_LOOKUP, step->found == LEVEL_L2 ? second : 0, CAUSE_L1D_MISSES);
    if (step->target)
        graph->writers[step->target] = i + 1;
}

static void add_uop(Graph *graph, ptrdiff_t i) {
    const CoreConfig *core = &graph->config->core;
    add_fetch(graph, i);
    add_dispatch(graph, i);
    size_t place = add_issue_queue_edge(graph, i);
    add_issue(graph, i);
    graph->latest_departures.items[place] = graph->vertices[i][AT_ISSUE].time;
    add_completion(graph, i);
    add_edge(graph, i, AT_COMMIT, i, AT_COMPLETE, core->commit_delay, CAUSE_PIPELINE);
    add_width_edge(graph, i, AT_COMMIT, core->commit_width, CAUSE_COMMIT_WIDTH);
}

static Cycle hidden_by_a_queue(PathCause cause, Cycle length) {
    if (cause == CAUSE_DEPENDENCES || cause == CAUSE_PIPELINE || cause == CAUSE_L1D_LATENCY)
        return length;
    return cause == CAUSE_L1D_MISSES || cause == CAUSE_L2_MISSES || cause == CAUSE_MEMORY_LATENCY ? length / 2 : 0;
}

/* By the rules of docs/guides/critical-path.md, over the whole path at once. */
static PathCounts charge_longest_path(const Graph *graph, ptrdiff_t last) {
    PathCounts counts = {0};
    PathCause queue = CAUSE_ROB;
    Cycle claim = 0;
    Cycle held_since = 0;
    Cycle refill = 0;
    PathCause port = CAUSE_ALUS;
    Cycle waiting_since = INT64_MAX;
    for (const Vertex *vertex = &graph->vertices[last][AT_COMMIT]; vertex->from; vertex = vertex->from) {
        Cycle length = vertex->time - vertex->from->time;
        ptrdiff_t kind = vertex - graph->vertices[vertex->uop];
        if (vertex->held_up && vertex->time - vertex->held_up < waiting_since) {
            port = vertex->cause;
            waiting_since = vertex->time - vertex->held_up;
        }
        bool is_latency = hidden_by_a_queue(vertex->cause, 2) > 0;
        Cycle for_port = is_latency ? earlier(length, later(vertex->time - waiting_since, 0)) : 0;
        counts.cycles[port] += for_port;
        length -= for_port;
        claim = vertex->time - for_port > held_since ? claim : 0;
        Cycle hidden = earlier(claim, hidden_by_a_queue(vertex->cause, length));
        claim -= hidden;
        counts.cycles[queue] += hidden;
        if (kind == AT_DISPATCH && vertex->cause == CAUSE_PIPELINE)
            refill = length;
        else
            counts.cycles[vertex->cause] += length - hidden;
        if (vertex->cause == CAUSE_MISPREDICTS || vertex->cause == CAUSE_FETCH_QUEUE) {
            counts.cycles[vertex->cause] += refill;
            refill = 0;
        } else if (vertex->cause >= CAUSE_ROB && vertex->cause <= CAUSE_STORE_QUEUE) {
            queue = vertex->cause;
            held_since = graph->vertices[vertex->from->uop][AT_DISPATCH].time;
            claim = graph->vertices[earlier(2 * vertex->uop - vertex->from->uop, last)][AT_COMMIT].time - vertex->time;
        }
    }
    counts.cycles[CAUSE_PIPELINE] += refill;
    return counts;
}

static PathCounts longest_path(const Step *steps, ptrdiff_t count, const Config *config) {
    Graph graph = {config, steps, allocate(count, sizeof *graph.vertices),
                   .slots = allocate(MOST_CYCLES, sizeof(Slots))};
    for (ptrdiff_t i = 0; i < count; i++)
        add_uop(&graph, i);
    PathCounts counts = charge_longest_path(&graph, count - 1);
    free(graph.vertices);
    free(graph.slots);
    free(graph.loads.items);
    free(graph.stores.items);
    free(graph.latest_departures.items);
    return counts;
}

static char *random_core(uint64_t seed) {
    static const char *const SETTINGS[] = {
        "core.rob=12",         "core.rob=400",        "core.iq=6",          "core.iq=16",
        "core.lq=4",           "core.sq=2",           "core.fetch_width=2", "core.dispatch_width=2",
        "core.issue_width=2",  "core.commit_width=2", "core.alus=1",        "core.load_ports=1",
        "core.fetch_queue=24", "core.width=8",        "l1d.latency=5",
    };
    return format_text("%s %s", SETTINGS[seed % COUNT_OF(SETTINGS)], SETTINGS[hash_mix(seed) % COUNT_OF(SETTINGS)]);
}

enum { STEPS = 40000, SEEDS = 30 };

/* A walk that never leaves the front end cannot tell what emptied it, and calls that one refill the pipeline's. */
static int64_t allowance(PathCause cause, uint64_t cycles) {
    enum { REFILL = 9, WALKS = STEPS / (2 * BATCH_UOPS) };
    bool has_refills = cause == CAUSE_PIPELINE || cause == CAUSE_MISPREDICTS || cause == CAUSE_FETCH_QUEUE;
    return (int64_t)cycles / 100 + (has_refills ? WALKS * REFILL : 0);
}

TEST(each_cause_is_within_a_hundredth_of_that_on_the_longest_path) {
    CauseSet seen = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        char *settings = random_core(seed);
        Config config = traced_config(settings);
        Step *steps = random_steps(seed, STEPS);
        PathCounts found = trace_steps(steps, STEPS, &config);
        PathCounts expected = longest_path(steps, STEPS, &config);
        int64_t surplus = 0;
        for (PathCause cause = 0; cause < CAUSE_COUNT; cause++) {
            int64_t difference = (int64_t)(found.cycles[cause] - expected.cycles[cause]);
            if (llabs(difference) > allowance(cause, expected.cycles[cause]))
                fail_msg("%s: %s has %lu cycles, not %lu", settings, CAUSES[cause].name, found.cycles[cause],
                         expected.cycles[cause]);
            surplus += difference;
            seen |= expected.cycles[cause] > 500 ? CAUSE_BIT(cause) : 0;
        }
        assert_int_equal(surplus, 0);
        free(steps);
        free(settings);
    }
    assert_in_range(__builtin_popcountll(seen), 18, CAUSE_COUNT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_example_has_the_path_worked_out_by_hand),
        cmocka_unit_test(each_cause_is_within_a_hundredth_of_that_on_the_longest_path),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
