#include "ml/regression/regressor_parts.h"

enum { VERSION = 1, MOST_INPUTS = 1 << 20 };

json_t *regressor_save(const Regressor *model) {
    json_t *error_bars = json_array();
    json_t *models = json_array();
    for (size_t i = 0; i < model->target_count; i++)
        json_array_append_new(error_bars, error_bars_save(&model->error_bars[i]));
    for (size_t i = 0; i < model->model_count; i++)
        json_array_append_new(models, model->type->save(model->models[i]));
    return json_pack("{sisssisoso}", "version", VERSION, "kind", model->type->name, "inputs", (int)model->input_count,
                     "targets", error_bars, "models", models);
}

static bool load_parts(Regressor *model, const json_t *error_bars, const json_t *models) {
    for (size_t i = 0; i < model->target_count; i++)
        if (!error_bars_load(&model->error_bars[i], json_array_get(error_bars, i)))
            return false;
    for (size_t i = 0; i < model->model_count; i++) {
        model->models[i] =
            model->type->load(json_array_get(models, i), model->input_count, regressor_targets_of(model, i));
        if (!model->models[i])
            return false;
    }
    return true;
}

Regressor *regressor_load(const json_t *saved, Error *error) {
    json_int_t version = json_integer_value(json_object_get(saved, "version"));
    json_int_t inputs = json_integer_value(json_object_get(saved, "inputs"));
    const char *name = json_string_value(json_object_get(saved, "kind"));
    const json_t *error_bars = json_object_get(saved, "targets");
    if (version > VERSION) {
        error_set(error, "the model is of version %lld, which needs a newer corecast", (long long)version);
        return NULL;
    }
    RegressorKind kind = REGRESSOR_AUTO;
    if (name && !regressor_kind_parse(name, &kind, error))
        return NULL;
    if (version > 0 && name && inputs > 0 && inputs <= MOST_INPUTS && json_array_size(error_bars)) {
        Regressor *model = regressor_new(kind, (size_t)inputs, json_array_size(error_bars));
        if (load_parts(model, error_bars, json_object_get(saved, "models")))
            return model;
        regressor_free(model);
    }
    error_set(error, "the model is damaged");
    return NULL;
}
