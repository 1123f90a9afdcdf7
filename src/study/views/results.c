#include "study/views/views.h"

#include "base/text/json.h"
#include "study/surrogate/predicted_design.h"
#include "study/views/tabulation.h"

/* Wanted in any study that has them. */
static const char *const HEADLINES[] = {"cpi", "cpi_low", "cpi_high", "speedup", "speedup_low", "speedup_high"};

typedef struct {
    Design design;
    Tabulation *tabulation;
    size_t outside;
} ResultReader;

static void read_result(void *context, const StoredResult *result) {
    ResultReader *reading = context;
    if (!design_from_json(&reading->design, result->design)) {
        reading->outside++;
        return;
    }
    tabulation_add(reading->tabulation, &reading->design, &result->outcome);
}

static json_t *describe_space(const Space *space) {
    static const char *const KINDS[] = {
        [EVALUATOR_BUILT_IN] = "built-in", [EVALUATOR_COMMAND] = "command", [EVALUATOR_TABLE] = "table"};
    json_t *workloads = json_array();
    for (size_t i = 0; i < space->evaluation.workloads.count; i++)
        json_array_append_new(workloads, json_any_text(space->evaluation.workloads.items[i].path));
    json_t *constraints = json_array();
    for (size_t i = 0; i < space->goal.constraints.count; i++)
        json_array_append_new(constraints, json_any_text(space->goal.constraints.items[i].expression.text));
    return json_pack("{ss so so so}", "evaluator", KINDS[space->evaluation.kind], "space_size",
                     json_quantity((double)space_size(space)), "workloads", workloads, "constraints", constraints);
}

static void add_metrics_read(Names *names, const Expression *expression) {
    for (size_t i = 0; i < expression->terms.count; i++) {
        const char *metric = expression->terms.items[i].reference.metric;
        if (metric && names_find(names, metric, 0) == names->count)
            names_add(names, metric);
    }
}

static json_t *list_constrained(const Space *space) {
    Names names = {0};
    for (size_t i = 0; i < space->goal.constraints.count; i++)
        add_metrics_read(&names, &space->goal.constraints.items[i].expression);
    json_t *list = json_any_texts(&names);
    names_free(&names);
    return list;
}

/* Wants what the objectives read and the speeds of each workload, and the IPC of each program of a mix. Gives the
 * names without their prefixes. */
static json_t *want_by_workload(const Space *space, Names *wanted) {
    Names names = {0};
    for (size_t i = 0; i < space->goal.objectives.count; i++)
        add_metrics_read(&names, &space->goal.objectives.items[i].expression);
    names_add(&names, "ipc");
    names_add(&names, "speedup");
    for (size_t i = 0; i < space->evaluation.workloads.count; i++) {
        char *prefix = space->evaluation.workloads.count > 1 ? format_text("workload%zu.", i + 1) : copy_text("");
        for (size_t j = 0; j < names.count; j++)
            *ARRAY_ADD(*wanted) = format_text("%s%s", prefix, names.items[j]);
        for (size_t j = 0; j < space->evaluation.workloads.items[i].files.count; j++)
            *ARRAY_ADD(*wanted) = format_text("%sprogram%zu.ipc", prefix, j + 1);
        free(prefix);
    }
    json_t *list = json_any_texts(&names);
    names_free(&names);
    return list;
}

static json_t *describe_results(const ResultReader *reading, const Names *metrics) {
    const Space *space = reading->design.space;
    Names wanted = metrics_needed_by(space, metrics);
    for (size_t i = 0; i < COUNT_OF(HEADLINES); i++)
        names_add(&wanted, HEADLINES[i]);
    json_t *view = describe_space(space);
    json_object_set_new(view, "by_workload", want_by_workload(space, &wanted));
    json_object_set_new(view, "outside", json_integer((json_int_t)reading->outside));
    json_object_set_new(view, "constrained", list_constrained(space));
    json_object_set_new(view, "best", tabulation_best(reading->tabulation));
    json_object_set_new(view, "simulated", tabulation_to_json(reading->tabulation, &wanted));
    names_free(&wanted);
    return view;
}

static json_t *read_results(Store *store, const Space *space, const Names *metrics, Error *error) {
    ResultReader reading = {design_create(space), .tabulation = tabulation_new(space, store_metrics(store))};
    char *method = NULL;
    json_t *view = NULL;
    if (store_get_note(store, "method", &method, error) && store_each(store, read_result, &reading, error)) {
        view = describe_results(&reading, metrics);
        json_object_set_new(view, "method", method ? json_any_text(method) : json_null());
    }
    free(method);
    tabulation_free(reading.tabulation);
    design_free(&reading.design);
    return view;
}

json_t *view_results(const char *path, const Names *metrics, Error *error) {
    Store *store = store_open_to_read(path, error);
    if (!store)
        return NULL;
    Setup setup;
    Space space = {0};
    json_t *view = NULL;
    if (setup_restore(&setup, store, error) && setup_load_space(&setup, &space, error))
        view = read_results(store, &space, metrics, error);
    if (view)
        json_object_set_new(view, "conditions", describe_conditions(&setup, &space));
    space_free(&space);
    setup_free(&setup);
    store_close(store);
    return view;
}
