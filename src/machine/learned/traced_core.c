#include "machine/learned/traced_core.h"

TracedCore *traced_core_new(const Config *resolved) {
    TracedCore *traced = allocate_aligned(1, sizeof *traced);
    Config *config = &traced->config;
    *config = *resolved;
    config->timing.traces_critical_path = true;
    memory_system_init(&traced->memory, config);
    traced->path = critical_path_new(config);
    traced->memory.graph = critical_path_graph(traced->path);
    traced->model = core_model(config);
    traced->core = traced->model->create(config, &traced->memory);
    return traced;
}

void traced_core_free(TracedCore *traced) {
    traced->model->destroy(traced->core);
    memory_system_free(&traced->memory);
    critical_path_free(traced->path);
    free(traced);
}

void traced_core_run(TracedCore *traced, const UopBatch *batch, const BatchHistory *history) {
    traced->model->run(traced->core, batch, history);
    critical_path_add(traced->path, batch, traced_core_cycles(traced));
}
