#include "machine/timing/out_of_order/lanes/lanes.h"

#include "base/system/host.h"
#include "machine/timing/out_of_order/state.h"

struct Lanes {
    const LaneModel *model;
    void *state;
};

static bool suits_lanes(const Config *config) {
    return config->core.kind == CORE_OUT_OF_ORDER && !config->timing.traces_critical_path && !config->timing.engine;
}

bool lanes_can_hold(const Config *first, const Config *second) {
    return suits_lanes(first) && suits_lanes(second) && is_usual_core(&first->core) == is_usual_core(&second->core);
}

Lanes *lanes_new(void *const cores[], size_t count) {
    static const LaneModel *const MODELS[] = {
        [VECTORS_PORTABLE] = &PORTABLE_LANES, [VECTORS_AVX2] = &AVX2_LANES, [VECTORS_AVX512] = &AVX512_LANES};
    Lanes *lanes = allocate(1, sizeof *lanes);
    lanes->model = MODELS[host_vectors()];
    lanes->state = lanes->model->create(cores, count);
    return lanes;
}

void lanes_free(Lanes *lanes) {
    lanes->model->destroy(lanes->state);
    free(lanes);
}

void lanes_run(Lanes *lanes, const UopBatch *batch, const BatchHistory *const histories[]) {
    lanes->model->run(lanes->state, batch, histories);
}
