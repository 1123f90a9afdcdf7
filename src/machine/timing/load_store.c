#include "machine/timing/load_store.h"

void load_store_init(LoadStore *queues, const Config *config) {
    const CoreConfig *core = &config->core;
    *queues = (LoadStore){
        .loads = ring_new(core->lq),
        .stores = ring_new(core->sq),
        .hit_latency = config->caches[LEVEL_L1D].latency,
        .forward_latency = core->forward_latency,
        .store_delay = core->store_delay,
        .release_delay = core->release_delay,
        .hits_block = config->caches[LEVEL_L1D].blocking,
        .holds_entry = core->store_holds_entry,
        .forwards_until_written = core->forward_until_written,
        .is_ordered = core->ordered_stores,
    };
    /* One more, never written, stands for no store. */
    queues->times = allocate(queues->stores.mask + 2, sizeof *queues->times);
    if (config->timing.traces_critical_path) {
        queues->load_edges = allocate(queues->loads.mask + 1, sizeof *queues->load_edges);
        queues->store_nodes = allocate(queues->stores.mask + 2, sizeof *queues->store_nodes);
    }
}

void load_store_free(LoadStore *queues) {
    ring_free(&queues->loads);
    ring_free(&queues->stores);
    free(queues->times);
    free(queues->load_edges);
    free(queues->store_nodes);
}
