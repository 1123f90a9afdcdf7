/* A model's file. The body is a network's parameters as floats, then Adam's moments if training is unfinished. */
#include "base/system/embedded.h"
#include "machine/learned/container.h"
#include "machine/learned/model.h"

#include <math.h>

EMBED_FILE(SHIPPED_MODEL, "models/default.model");

/* It goes up whenever a feature, a bound or a network changes its meaning. */
static const ContainerFormat MODEL_FORMAT = {"model", 2};
enum { MOST_STORED_SIZE = 1 << 16 };

static json_t *known_number(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

static double number_in(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static uint64_t count_in(const json_t *object, const char *key) {
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

static uint32_t size_in(const json_t *object, const char *key) {
    return (uint32_t)min_u64(count_in(object, key), MOST_STORED_SIZE);
}

static json_t *header_of(const Model *model, uint64_t adam_steps) {
    const Provenance *provenance = &model->provenance;
    json_t *header =
        json_pack("{ss sO si si ss sI sI sI sf so so sb}", "network", model_kind(model), "core", model->core,
                  "least_rob", model->least_rob, "most_rob", model->most_rob, "teacher",
                  TEACHER_NAMES[provenance->teacher], "examples", (json_int_t)provenance->examples, "planned",
                  (json_int_t)provenance->planned, "earlier", (json_int_t)provenance->earlier, "seconds",
                  provenance->seconds, "teacher_rate", known_number(provenance->teacher_rate), "validation_error",
                  known_number(provenance->validation_error), "split_by_program", provenance->is_split_by_program);
    if (!model->network)
        json_object_set_new(header, "slopes", correction_to_json(&model->correction));
    else
        json_object_update_new(header,
                               json_pack("{si si si sb si si so sI}", "width", (int)model->sizes.width, "depth",
                                         (int)model->sizes.depth, "slots", (int)model->sizes.slots, "regression",
                                         model->heads.classes == 1, "pipeline_depth", model->depth, "beyond_rob",
                                         model->beyond_rob, "ceilings", latency_caps_to_json(&model->caps),
                                         "adam_steps", (json_int_t)adam_steps));
    return header;
}

bool model_save(const Model *model, const char *path, Error *error) {
    size_t count = model->net.parameter_count;
    bool is_unfinished = model->adam.moments && model->provenance.examples < model->provenance.planned;
    size_t floats = is_unfinished ? 3 * count : count;
    float *body = allocate(floats + 1, sizeof *body);
    if (count)
        memcpy(body, model->net.parameters, count * sizeof *body);
    if (is_unfinished)
        memcpy(body + count, model->adam.moments, 2 * count * sizeof *body);
    json_t *header = header_of(model, is_unfinished ? model->adam.steps : 0);
    bool is_saved = container_write(path, MODEL_FORMAT, header, body, floats * sizeof *body, error);
    json_decref(header);
    free(body);
    return is_saved;
}

static bool read_weights(Model *model, const Container *container, Error *error) {
    size_t count = model->net.parameter_count;
    model->adam.steps = count_in(container->header, "adam_steps");
    size_t floats = model->adam.steps ? 3 * count : count;
    const float *body = (const float *)container->body;
    if (container->body_size != floats * sizeof *body)
        return FAIL(error, "it has %zu bytes of weights, where its network takes %zu", container->body_size,
                    floats * sizeof *body);
    for (size_t i = 0; i < floats; i++)
        if (!isfinite(body[i]))
            return FAIL(error, "weight %zu is not a number", i);
    memcpy(model->net.parameters, body, count * sizeof *body);
    if (model->adam.steps)
        model->adam.moments = memcpy(allocate_aligned(2 * count, sizeof *body), body + count, 2 * count * sizeof *body);
    return true;
}

static void read_origins(Model *model, const json_t *header) {
    model->core = json_incref(json_object_get(header, "core"));
    model->least_rob = size_in(header, "least_rob");
    model->most_rob = size_in(header, "most_rob");
    model->depth = size_in(header, "pipeline_depth");
    model->beyond_rob = size_in(header, "beyond_rob");
    model->caps = latency_caps_from_json(json_object_get(header, "ceilings"));
    model->provenance = (Provenance){
        .teacher = teacher_named(json_string_value(json_object_get(header, "teacher"))),
        .examples = count_in(header, "examples"),
        .planned = count_in(header, "planned"),
        .earlier = min_u64(count_in(header, "earlier"), count_in(header, "examples")),
        .seconds = json_number_value(json_object_get(header, "seconds")),
        .teacher_rate = number_in(header, "teacher_rate"),
        .validation_error = number_in(header, "validation_error"),
        .is_split_by_program = json_is_true(json_object_get(header, "split_by_program")),
    };
}

static Model *model_of(const Container *container, Error *error) {
    const json_t *header = container->header;
    const char *kind = json_string_value(json_object_get(header, "network"));
    if (!kind || !json_is_object(json_object_get(header, "core"))) {
        error_set(error, "it names no network or no core");
        return NULL;
    }
    bool is_correction = strcmp(kind, "correction") == 0;
    const Network *network = is_correction ? NULL : network_find(kind, error);
    NetSizes sizes = {count_in(header, "width"), count_in(header, "depth"), count_in(header, "slots")};
    bool is_regression = json_is_true(json_object_get(header, "regression"));
    Model *model = is_correction || network ? model_new(network, sizes, is_regression, 0, error) : NULL;
    if (!model)
        return NULL;
    read_origins(model, header);
    model->fingerprint = container->fingerprint;
    if (network ? read_weights(model, container, error)
                : correction_from_json(&model->correction, json_object_get(header, "slopes"), error))
        return model;
    model_free(model);
    return NULL;
}

Model *model_load(const char *path, Error *error) {
    const char *name = path ? path : "the built-in model";
    Container container;
    if (!(path ? container_read(path, MODEL_FORMAT, &container, error)
               : container_parse(name, SHIPPED_MODEL, EMBEDDED_SIZE(SHIPPED_MODEL), MODEL_FORMAT, &container, error)))
        return NULL;
    Model *model = model_of(&container, error);
    if (!model)
        error_locate(error, "%s: the model is damaged", name);
    container_free(&container);
    return model;
}
