#include "app/output/insight_output.h"

#include "app/output/json_output.h"
#include "app/output/text_table.h"
#include "base/numbers.h"

enum { MOST_PAIRS_SHOWN = 10 };

static void print_effects(const TableInsight *insight, const TableModel *model) {
    printf("Shares of the variance of predicted %s, estimated:\n\n", model->target);
    TextTable table = {.columns = 3, .aligns_right = true};
    text_table_add(&table, "column");
    text_table_add(&table, "alone");
    text_table_add(&table, "with others");
    for (size_t i = 0; i < insight->columns.count; i++) {
        const ColumnEffect *effect = &insight->columns.items[i];
        text_table_add(&table, effect->name);
        text_table_take(&table, format_text("%.1f%%", 100 * effect->alone));
        text_table_take(&table, format_text("%.1f%%", 100 * effect->total));
    }
    text_table_print(&table);
    puts(insight->pairs.count ? "" : "\nNo two columns interact.");
    if (!insight->pairs.count)
        return;
    table = (TextTable){.columns = 2, .aligns_right = true};
    text_table_add(&table, "pair");
    text_table_add(&table, "interaction");
    for (size_t i = 0; i < min_u64(insight->pairs.count, MOST_PAIRS_SHOWN); i++) {
        const ColumnEffect *effect = &insight->pairs.items[i];
        text_table_take(&table, format_text("%s and %s", effect->name, effect->other));
        text_table_take(&table, format_text("%.1f%%", 100 * effect->total));
    }
    text_table_print(&table);
}

static void print_curve(const TableInsight *insight, const TableModel *model) {
    TextTable table = {.columns = 2, .aligns_right = true};
    text_table_add(&table, insight->curved->name);
    text_table_take(&table, format_text("mean predicted %s", model->target));
    for (size_t i = 0; i < insight->curve.count; i++) {
        text_table_take(&table, attribute_value_text(insight->curved, insight->curve.items[i].value));
        text_table_take(&table, format_text("%.5g%s", insight->curve.items[i].mean, model->target_unit));
    }
    text_table_print(&table);
}

void print_insight(const TableInsight *insight, const TableModel *model, bool is_first) {
    if (insight->columns.count) {
        fputs(is_first ? "" : "\n", stdout);
        print_effects(insight, model);
    }
    if (insight->curved) {
        fputs(is_first && !insight->columns.count ? "" : "\n", stdout);
        print_curve(insight, model);
    }
}

static json_t *value_as_json(const Attribute *attribute, double value) {
    if (attribute->input.kind != INPUT_NOMINAL)
        return attribute->input.kind == INPUT_BOOLEAN ? json_boolean(value != 0) : json_quantity(value);
    char *text = attribute_value_text(attribute, value);
    json_t *word = json_string(text);
    free(text);
    return word;
}

static void add_effects(json_t *object, const TableInsight *insight) {
    json_t *columns = json_array();
    json_t *pairs = json_array();
    for (size_t i = 0; i < insight->columns.count; i++) {
        const ColumnEffect *effect = &insight->columns.items[i];
        json_array_append_new(columns, json_pack("{sssoso}", "column", effect->name, "alone",
                                                 json_quantity(effect->alone), "total", json_quantity(effect->total)));
    }
    for (size_t i = 0; i < insight->pairs.count; i++) {
        const ColumnEffect *effect = &insight->pairs.items[i];
        json_array_append_new(pairs, json_pack("{s[ss]so}", "columns", effect->name, effect->other, "share",
                                               json_quantity(effect->total)));
    }
    json_object_set_new(object, "effects", columns);
    json_object_set_new(object, "interactions", pairs);
}

void json_add_insight(json_t *object, const TableInsight *insight) {
    if (insight->columns.count)
        add_effects(object, insight);
    if (!insight->curved)
        return;
    json_t *points = json_array();
    for (const CurvePoint *point = insight->curve.items; point < insight->curve.items + insight->curve.count; point++)
        json_array_append_new(points, json_pack("{soso}", "value", value_as_json(insight->curved, point->value),
                                                "predicted", json_quantity(point->mean)));
    json_object_set_new(object, "curve", points);
}
