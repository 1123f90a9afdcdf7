/* A user's predictor, which is called branch by branch. */
#include "base/memory.h"
#include "machine/history/branch/direction.h"
#include "machine/history/plugin/guard.h"
#include "machine/history/plugin/plugin.h"

_Static_assert((int)CORECAST_CONDITIONAL == BRANCH_CONDITIONAL && (int)CORECAST_RETURN == BRANCH_RETURN,
               "the public kinds of branch are numbered as the simulator's");

typedef struct {
    const char *path;
    const CorecastPredictor *predictor;
    void *state;
} Users;

static uint32_t zero_if_auto(Setting size) {
    return size == SETTING_AUTO ? 0 : size;
}

static void *create(const BranchConfig *config, Error *error) {
    Plugin *plugin = plugin_load(config->predictor, error);
    const CorecastPredictor *predictor = plugin ? plugin_table(plugin, "corecast_predictor", error) : NULL;
    if (!predictor || !plugin_has(plugin, predictor->predict, "corecast_predictor.predict", error) ||
        !plugin_has(plugin, predictor->update, "corecast_predictor.update", error))
        return NULL;
    const PredictorSizes *sizes = &config->sizes;
    CorecastPredictorShape shape = {zero_if_auto(sizes->entries), zero_if_auto(sizes->counter_bits),
                                    zero_if_auto(sizes->history), zero_if_auto(sizes->tables), config->pc_shift};
    guard_enter(plugin->path, "create");
    void *state = predictor->create ? predictor->create(&shape) : NULL;
    guard_leave();
    if (predictor->create && !state) {
        error_set(error, "plugin %s: create returned NULL", plugin->path);
        return NULL;
    }
    Users *self = allocate(1, sizeof *self);
    *self = (Users){plugin->path, predictor, state};
    return self;
}

static void destroy(void *state) {
    Users *self = state;
    guard_enter(self->path, "destroy");
    if (self->predictor->destroy)
        self->predictor->destroy(self->state);
    guard_leave();
    free(self);
}

static void run(void *state, Branches *branches) {
    const Users *self = state;
    for (size_t i = 0; i < branches->count; i++) {
        const Uop *uop = branch_uop(branches, i);
        CorecastBranch branch = {uop->pc, uop->address, (CorecastBranchKind)uop->branch, is_taken(uop)};
        guard_enter(self->path, "predict");
        branches->is_wrong[i] = is_conditional(uop) && self->predictor->predict(self->state, uop->pc) != branch.taken;
        guard_enter(self->path, "update");
        self->predictor->update(self->state, &branch);
    }
    guard_leave();
}

const DirectionPredictor users_predictor = {"plugin", {0}, create, destroy, run, NULL, {0}};
