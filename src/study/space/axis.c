#include "study/space/axis.h"

#include "base/hash.h"
#include "base/map.h"
#include "study/space/free_parameter.h"

#include <math.h>
#include <string.h>

enum { MOST_LISTED = 100000 };

static const char *const RANGE_KEYS[] = {"from", "to", "step", "times", NULL};

typedef struct {
    Value from, to;
    double step; /* zero if the range multiplies */
    double times;
    double scale;   /* as an axis has it; zero for fifteen digits */
    bool is_period; /* it runs in nanoseconds, and gives clocks */
} ValueRange;

typedef struct {
    const Parameter *parameter;
    const char *file;
    ARRAY(Value) values;
    Map seen;
} ValueList;

bool is_range(const YamlNode *node) {
    for (const char *const *key = RANGE_KEYS; *key; key++)
        if (yaml_tree_find(node, *key))
            return true;
    return false;
}

static Value rounded(Value like, double number, double scale) {
    like.number = scale != 0 ? round(number * scale) / scale + 0.0 : tidy_number(number);
    return like;
}

/* A setting is a whole number, and a time a whole number of picoseconds. Free steps are exact in twelve digits. */
static double scale_of(const Parameter *parameter, const ValueRange *range) {
    if (!is_free(parameter))
        return range->from.is_time || range->is_period ? 1000 : 1;
    if (range->step == 0 || (is_integral(range->from.number) && is_integral(range->step)))
        return 0;
    double largest = fmax(fmax(fabs(range->from.number), fabs(range->to.number)), range->step);
    double digits = 12 - ceil(log10(largest));
    return digits >= 0 && digits <= 22 ? pow(10, digits) : 0;
}

static bool read_end(const Parameter *parameter, const YamlNode *node, const char *key, Value *end, Error *error) {
    const YamlNode *child = yaml_tree_find(node, key);
    if (!child)
        return FAIL(error, "the range of %s has no '%s'", parameter->key, key);
    if (!value_parse(parameter, child->text, end, error))
        return false;
    bool is_number = !end->word && !parameter->choices;
    value_free(end);
    return is_number || FAIL(error, "%s: a range runs between numbers; write a list for other values", parameter->key);
}

static bool read_stride(const Parameter *parameter, const YamlNode *node, ValueRange *range, Error *error) {
    const YamlNode *step = yaml_tree_find(node, "step");
    const YamlNode *times = yaml_tree_find(node, "times");
    if (step && times)
        return FAIL(error, "a range has 'step' or 'times', not both");
    if (times)
        return parse_quantity(times->text, UNIT_COUNT, &range->times, error) &&
               (range->times > 1 || FAIL(error, "'times' must be above 1"));
    range->step = 1;
    if (!step)
        return parameter->unit == UNIT_ENTRIES || parameter->unit == UNIT_CYCLES || parameter->unit == UNIT_COUNT ||
               FAIL(error, "the range of %s needs 'step' or 'times'", parameter->key);
    bool is_time = range->from.is_time || range->is_period;
    if (!is_time && parameter->unit == UNIT_HERTZ && is_period(step->text))
        return FAIL(error, "'step' is a period, so 'from' and 'to' must be too");
    if (!parse_quantity(step->text, is_time ? UNIT_SECONDS : parameter->unit, &range->step, error))
        return false;
    double scale = is_free(parameter) ? 0 : scale_of(parameter, range);
    return (range->step > 0 && fabs(rounded(range->from, range->step, scale).number / range->step - 1) < 1e-12) ||
           FAIL(error, "'step' must be a%s number above 0, and is %s", scale != 0 ? " whole" : "", step->text);
}

static bool read_periods(const Parameter *parameter, const YamlNode *node, ValueRange *range, Error *error) {
    const char *from = yaml_tree_find(node, "from")->text;
    const char *to = yaml_tree_find(node, "to")->text;
    range->is_period = parameter->unit == UNIT_HERTZ && (is_period(from) || is_period(to));
    if (range->is_period && is_period(from) != is_period(to))
        return FAIL(error, "'from' and 'to' must both be periods, or both be rates");
    return !range->is_period || (parse_quantity(from, UNIT_SECONDS, &range->from.number, error) &&
                                 parse_quantity(to, UNIT_SECONDS, &range->to.number, error));
}

static double range_strides(const ValueRange *range) {
    double from = range->from.number;
    double to = range->to.number;
    return range->step != 0 ? (to - from) / range->step : log(to / from) / log(range->times);
}

static bool read_range(const Parameter *parameter, const YamlNode *node, const char *file, ValueRange *range,
                       Error *error) {
    *range = (ValueRange){0};
    for (size_t i = 0; i < node->children.count; i++) {
        const YamlNode *child = &node->children.items[i];
        if (!yaml_tree_check_key(child, RANGE_KEYS, error) || !yaml_tree_check_scalar(child, child->key, error))
            return FAIL_AT_NODE(error, file, child);
    }
    if (!read_end(parameter, node, "from", &range->from, error) ||
        !read_end(parameter, node, "to", &range->to, error) || !read_periods(parameter, node, range, error) ||
        !read_stride(parameter, node, range, error))
        return FAIL_AT_NODE(error, file, node);
    range->scale = scale_of(parameter, range);
    if (range->from.is_time != range->to.is_time)
        error_set(error, "'from' and 'to' must both be times, or both be cycles");
    else if (range->from.number > range->to.number)
        error_set(error, "the range of %s is empty: 'from' is above 'to'", parameter->key);
    else if (range->times != 0 && range->from.number == 0)
        error_set(error, "a range with 'times' cannot start at 0; write [0, {from: ...}]");
    else if (range->times != 0 && range->from.number < 0)
        error_set(error, "a range with 'times' cannot start below 0");
    else if (!(range_strides(range) < 0x1p53))
        error_set(error, "the range of %s has too many values to tell apart", parameter->key);
    else
        return true;
    return FAIL_AT_NODE(error, file, node);
}

static uint64_t range_count(const ValueRange *range) {
    return (uint64_t)(range_strides(range) + 1e-9) + 1;
}

/* Takes the value's word over. False if the list has the value already. */
static bool add_value(ValueList *list, Value value) {
    uint64_t hash = value.word ? hash_bytes(value.word, strlen(value.word), 2)
                               : hash_bytes(&value.number, sizeof value.number, value.is_time);
    if (map_get(&list->seen, hash)) {
        value_free(&value);
        return false;
    }
    map_put(&list->seen, hash, 1);
    *ARRAY_ADD(list->values) = value;
    return true;
}

static bool check_room(const ValueList *list, const YamlNode *node, uint64_t more, Error *error) {
    return list->values.count + more <= MOST_LISTED ||
           FAIL(error, "%s:%u: %s has over %d values; only a lone range with 'step' may", list->file, node->line,
                list->parameter->key, MOST_LISTED);
}

/* A free range is written in the unit of its own ends, whatever else is in the list. */
static void spell_range(const YamlNode *node, Value *values, size_t count) {
    Names ends = {0};
    axis_list_texts(node, &ends);
    const Parameter *alone = free_parameter_create("", &ends);
    for (size_t i = 0; alone->unit != UNIT_COUNT && i < count; i++)
        values[i].spelling = copy_text(value_text(alone, values[i], (ComponentName){0}));
    free_parameter_destroy(alone);
    names_free(&ends);
}

static bool add_range(ValueList *list, const YamlNode *node, Error *error) {
    ValueRange range;
    if (!read_range(list->parameter, node, list->file, &range, error) ||
        !check_room(list, node, range_count(&range), error))
        return false;
    size_t first = list->values.count;
    for (uint64_t i = 0; i < range_count(&range); i++) {
        double from = range.from.number;
        double number = range.step != 0 ? from + (double)i * range.step : from * pow(range.times, (double)i);
        Value value = rounded(range.from, number, range.scale);
        add_value(list, range.is_period ? (Value){.number = hertz_of_period(value.number)} : value);
    }
    if (is_free(list->parameter))
        spell_range(node, list->values.items + first, list->values.count - first);
    return true;
}

static bool add_item(ValueList *list, const YamlNode *node, Error *error) {
    if (node->kind == NODE_MAPPING)
        return add_range(list, node, error);
    Value value;
    if (!check_room(list, node, 1, error))
        return false;
    if (!yaml_tree_check_scalar(node, list->parameter->key, error) ||
        !value_parse(list->parameter, is_free(list->parameter) ? node->verbatim : node->text, &value, error))
        return FAIL_AT_NODE(error, list->file, node);
    if (!add_value(list, value))
        warning("%s:%u: %s has the value %s twice; it counts once", list->file, node->line, list->parameter->key,
                node->text);
    return true;
}

bool axis_read(Axis *axis, const Parameter *parameter, const YamlNode *node, const char *file, Error *error) {
    *axis = (Axis){0};
    if (node->kind == NODE_MAPPING && !yaml_tree_find(node, "times")) {
        ValueRange range;
        if (!read_range(parameter, node, file, &range, error))
            return false;
        *axis = (Axis){.count = range_count(&range), .first = range.from, .step = range.step, .scale = range.scale};
        if (!range.is_period)
            return true;
    }
    ValueList list = {.parameter = parameter, .file = file};
    bool is_read = node->kind == NODE_LIST || add_item(&list, node, error);
    for (size_t i = 0; is_read && node->kind == NODE_LIST && i < node->children.count; i++)
        is_read = add_item(&list, &node->children.items[i], error);
    map_free(&list.seen);
    *axis = (Axis){.count = list.values.count, .listed = list.values.items};
    return is_read && (axis->count || FAIL(error, "%s:%u: %s has no values", file, node->line, parameter->key));
}

void axis_list_texts(const YamlNode *node, Names *texts) {
    if (node->verbatim && node->verbatim[0])
        names_add(texts, node->verbatim);
    for (size_t i = 0; i < node->children.count; i++) {
        const YamlNode *child = &node->children.items[i];
        if (node->kind == NODE_LIST || !strcasecmp(child->key, "from") || !strcasecmp(child->key, "to"))
            axis_list_texts(child, texts);
    }
}

static int compare_values(const void *a, const void *b) {
    return values_compare(*(const Value *)a, *(const Value *)b);
}

bool axis_of_texts(Axis *axis, const Parameter *parameter, const Names *texts, Error *error) {
    ValueList list = {0};
    bool is_read = true;
    for (size_t i = 0; is_read && i < texts->count; i++) {
        Value value;
        is_read = value_parse(parameter, texts->items[i], &value, error);
        if (is_read)
            add_value(&list, value);
    }
    map_free(&list.seen);
    *axis = (Axis){.count = list.values.count, .listed = list.values.items, .is_sorted = true};
    if (axis->listed)
        qsort(axis->listed, axis->count, sizeof(Value), compare_values);
    return is_read;
}

Axis axis_of_one(Value value) {
    Axis axis = {.count = 1, .listed = allocate(1, sizeof value)};
    axis.listed[0] = value;
    return axis;
}

void axis_free(Axis *axis) {
    for (uint64_t i = 0; axis->listed && i < axis->count; i++)
        value_free(&axis->listed[i]);
    free(axis->listed);
    *axis = (Axis){0};
}

Value axis_value(const Axis *axis, uint64_t index) {
    if (axis->listed)
        return axis->listed[index];
    return rounded(axis->first, axis->first.number + (double)index * axis->step, axis->scale);
}

bool axis_find(const Axis *axis, Value value, uint64_t *index) {
    if (!axis->listed) {
        double steps = round((value.number - axis->first.number) / axis->step);
        *index = steps > 0 && steps < (double)axis->count ? (uint64_t)steps : 0;
        return values_are_equal(axis_value(axis, *index), value);
    }
    if (axis->is_sorted) {
        const Value *found = bsearch(&value, axis->listed, axis->count, sizeof value, compare_values);
        *index = found ? (uint64_t)(found - axis->listed) : 0;
        return found && values_are_equal(*found, value);
    }
    for (*index = 0; *index < axis->count; ++*index)
        if (values_are_equal(axis->listed[*index], value))
            return true;
    return false;
}
