/* What `corecast learn` makes: a network that times µops, or a correction to the analytic engine. */
#pragma once

#include "machine/learned/correction.h"
#include "machine/learned/features/latency_caps.h"
#include "machine/learned/heads.h"
#include "machine/learned/networks.h"
#include "ml/deep/adam.h"

#include <jansson.h>

typedef enum { TEACHER_ANALYTIC, TEACHER_GEM5, TEACHERS } Teacher;
extern const char *const TEACHER_NAMES[TEACHERS];
/* The analytic engine, unless the name is another's. */
Teacher teacher_named(const char *name);

/* How the model was trained. A figure that is not known is NaN. */
typedef struct {
    Teacher teacher;
    uint64_t examples;        /* shown to it so far */
    uint64_t planned;         /* more than that, if training was cut short */
    uint64_t earlier;         /* how many of both belong to earlier trainings, which were finished */
    double seconds;           /* of processor time, the teacher's included */
    double teacher_rate;      /* instructions a second */
    double validation_error;  /* the mean error in CPI */
    bool is_split_by_program; /* else that error is of another part of the same program */
} Provenance;

typedef struct Model {
    const Network *network; /* NULL for a correction */
    NetSizes sizes;
    Net net;
    Heads heads;
    uint32_t depth, beyond_rob; /* see Sizes */
    LatencyCaps caps;           /* of a network that counts from the bounds */
    Adam adam;                  /* saved only while training is unfinished */
    Correction correction;

    json_t *core; /* see core_to_json */
    uint32_t least_rob, most_rob;
    Provenance provenance;
    uint64_t fingerprint; /* of its file */
} Model;

/* With a network, it has random weights. */
Model *model_new(const Network *network, NetSizes sizes, bool is_regression, uint64_t seed, Error *error);
void model_free(Model *model);

/* NULL is the model of the preset `default` that comes with corecast. */
Model *model_load(const char *path, Error *error);
bool model_save(const Model *model, const char *path, Error *error);

/* Lists the parameters in which a design differs from the model's core, other than those that only the history pass
 * reads, such as predictors and cache sizes. To be freed; NULL if there are none. */
char *model_differences(const Model *model, const Config *resolved, bool counts_rob);

static inline Sizes model_sizes(const Model *model, const Config *resolved) {
    return sizes_of(resolved, model->depth, model->beyond_rob);
}

static inline size_t model_inputs(const Model *model) {
    return layer_size(model->net.layers.items);
}

static inline size_t model_outputs(const Model *model) {
    return outputs_for(model->network->features->counting);
}

static inline const char *model_kind(const Model *model) {
    return model->network ? model->network->name : "correction";
}
