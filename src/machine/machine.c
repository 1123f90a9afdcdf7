#include "machine/machine.h"

#include "machine/learned/cores.h"

struct Machine {
    History *history;
    BatchHistory batch_history;
    MemorySystem memory;
    const CoreModel *model;
    void *core;
    CriticalPath *path; /* NULL unless it is traced */
    MachineCounts counts;
    CoreCounts core_before;
};

Machine *machine_new(const Config *config, Isa isa, Error *error) {
    History *history = history_new(config, isa, error);
    if (!history)
        return NULL;
    Machine *machine = machine_new_without_history(config);
    machine->history = history;
    return machine;
}

Machine *machine_new_without_history(const Config *config) {
    Machine *machine = allocate(1, sizeof *machine);
    memory_system_init(&machine->memory, config);
    if (config->timing.traces_critical_path) {
        machine->path = critical_path_new(config);
        machine->memory.graph = critical_path_graph(machine->path);
    }
    machine->model = chosen_core_model(config);
    machine->core = machine->model->create(config, &machine->memory);
    return machine;
}

void machine_free(Machine *machine) {
    if (!machine)
        return;
    machine->model->destroy(machine->core);
    memory_system_free(&machine->memory);
    critical_path_free(machine->path);
    history_free(machine->history);
    free(machine->batch_history.events.items);
    free(machine);
}

void machine_resume(Machine *machine, UntimedPast past) {
    if (machine->model->resume)
        machine->model->resume(machine->core, past);
}

static void walk_path(Machine *machine, const UopBatch *batch) {
    if (machine->path)
        critical_path_add(machine->path, batch, machine->model->counts(machine->core).cycles);
}

void machine_time(Machine *machine, const UopBatch *batch, const BatchHistory *history) {
    machine->model->run(machine->core, batch, history);
    walk_path(machine, batch);
}

void add_batch_counts(MachineCounts *counts, const UopBatch *batch) {
    counts->instructions += batch->instructions;
    counts->uops += batch->count;
    count_unit_uses(&counts->units, batch);
    counts->unknown_instructions += batch->unknown_instructions;
}

void machine_run(Machine *machine, const UopBatch *batch) {
    history_run(machine->history, batch, &machine->batch_history);
    machine_time(machine, batch, &machine->batch_history);
    add_batch_counts(&machine->counts, batch);
}

MachineParts machine_parts(Machine *machine) {
    return (MachineParts){machine->history, &machine->batch_history, &machine->memory, machine->model, machine->core};
}

void machine_begin_batch(Machine *machine, const UopBatch *batch) {
    history_run(machine->history, batch, &machine->batch_history);
    machine->model->begin(machine->core, batch, &machine->batch_history);
}

void machine_end_batch(Machine *machine, const UopBatch *batch) {
    walk_path(machine, batch);
    add_batch_counts(&machine->counts, batch);
}

void machine_warm(Machine *machine, const UopBatch *batch) {
    history_run(machine->history, batch, &machine->batch_history);
}

void machine_watch(Machine *machine, const PathWatcher *watcher) {
    if (machine->path)
        critical_path_watch(machine->path, watcher);
}

MachineCounts machine_take_counts(Machine *machine) {
    MachineCounts counts = machine->counts;
    CoreCounts core = machine->model->counts(machine->core);
    counts.core = (CoreCounts){core.cycles - machine->core_before.cycles, core.replays - machine->core_before.replays,
                               core.squashed - machine->core_before.squashed};
    if (machine->history)
        counts.history = history_take_counts(machine->history);
    if (machine->path)
        counts.path = critical_path_take(machine->path, core.cycles);
    machine->counts = (MachineCounts){0};
    machine->core_before = core;
    return counts;
}
