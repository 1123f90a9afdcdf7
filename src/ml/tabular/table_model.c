#include "ml/tabular/table_model.h"

#include "base/system/atomic_file.h"

#include <errno.h>
#include <string.h>

enum { VERSION = 1 };

static const char FORMAT[] = "corecast fit";

void table_model_free(TableModel *model) {
    for (size_t i = 0; i < model->attributes.count; i++)
        attribute_free(&model->attributes.items[i]);
    free(model->attributes.items);
    free(model->target);
    free(model->target_unit);
    regressor_free(model->regressor);
}

size_t table_model_input_count(const TableModel *model) {
    size_t count = 0;
    for (size_t i = 0; i < model->attributes.count; i++)
        count += model->attributes.items[i].is_used;
    return count;
}

const Attribute *table_model_input(const TableModel *model, size_t input) {
    const Attribute *attribute = model->attributes.items;
    for (; !attribute->is_used || input > 0; attribute++)
        input -= attribute->is_used;
    return attribute;
}

bool table_model_save(const TableModel *model, const char *path, Error *error) {
    AtomicFile file;
    if (!atomic_file_open(&file, path, error))
        return false;
    json_t *attributes = json_array();
    for (size_t i = 0; i < model->attributes.count; i++)
        json_array_append_new(attributes, attribute_save(&model->attributes.items[i]));
    json_t *saved = json_pack("{sssi s{sssssfsi} sisb soso}", "format", FORMAT, "version", VERSION, "target", "name",
                              model->target, "unit", model->target_unit, "factor", model->target_factor, "position",
                              (int)model->target_position, "columns", (int)model->column_count, "header",
                              model->has_header, "attributes", attributes, "model", regressor_save(model->regressor));
    bool is_written = saved && json_dumpf(saved, file.stream, JSON_COMPACT) == 0 && fputc('\n', file.stream) != EOF;
    int cause = saved ? errno : ERANGE;
    json_decref(saved);
    if (is_written)
        return atomic_file_commit(&file, error);
    atomic_file_discard(&file);
    return FAIL(error, "%s: cannot write: %s", path, strerror(cause));
}

static bool load_parts(TableModel *model, json_t *saved, Error *error) {
    const char *format = json_string_value(json_object_get(saved, "format"));
    json_int_t version = json_integer_value(json_object_get(saved, "version"));
    if (!format || strcmp(format, FORMAT) != 0)
        return FAIL(error, "not a model that 'corecast fit' made");
    if (version > VERSION)
        return FAIL(error, "the model is of version %lld, which needs a newer corecast", (long long)version);
    const char *name;
    const char *unit;
    int position;
    int columns;
    int has_header;
    json_t *attributes;
    if (json_unpack(saved, "{s{sssssFsi} sisbso}", "target", "name", &name, "unit", &unit, "factor",
                    &model->target_factor, "position", &position, "columns", &columns, "header", &has_header,
                    "attributes", &attributes) != 0 ||
        position < 0 || position >= columns)
        return FAIL(error, "the model is damaged");
    model->target = copy_text(name);
    model->target_unit = copy_text(unit);
    model->target_position = (size_t)position;
    model->column_count = (size_t)columns;
    model->has_header = has_header;
    for (size_t i = 0; i < json_array_size(attributes); i++) {
        Attribute *attribute = ARRAY_ADD(model->attributes);
        if (!attribute_load(attribute, json_array_get(attributes, i)) || attribute->position >= model->column_count)
            return FAIL(error, "the model is damaged");
    }
    model->regressor = regressor_load(json_object_get(saved, "model"), error);
    if (!model->regressor)
        return false;
    return (regressor_input_count(model->regressor) == table_model_input_count(model) &&
            regressor_target_count(model->regressor) == 1) ||
           FAIL(error, "the model is damaged");
}

bool table_model_load(TableModel *model, const char *path, Error *error) {
    FILE *file = fopen(path, "re");
    if (!file)
        return FAIL(error, "%s: cannot read: %s", path, strerror(errno));
    json_error_t cause;
    json_t *saved = json_loadf(file, 0, &cause);
    fclose(file);
    if (!saved)
        return FAIL(error, "%s: not a model that 'corecast fit' made, or one that is cut short", path);
    bool is_loaded = load_parts(model, saved, error);
    json_decref(saved);
    return is_loaded || FAIL_AT(error, "%s", path);
}
