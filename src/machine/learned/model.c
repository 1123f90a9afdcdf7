#include "machine/learned/model.h"

#include <fnmatch.h>
#include <math.h>
#include <stdio.h>

const char *const TEACHER_NAMES[TEACHERS] = {"analytic", "gem5"};

enum { LISTED_DIFFERENCES = 4 };

/* These reach a model only through the history pass, or not at all. */
static const char *const FREE_KEYS[] = {
    "branch.*",   "l[123]*.size", "l[123]*.ways",     "l[123]*.replacement",   "?tlb.entries",
    "?tlb.ways",  "technology.*", "memory.page_size", "memory.page_placement", "walk.cache_entries",
    "core.width", "cores",        "core.rob",
};

Teacher teacher_named(const char *name) {
    return name && strcmp(name, TEACHER_NAMES[TEACHER_GEM5]) == 0 ? TEACHER_GEM5 : TEACHER_ANALYTIC;
}

Model *model_new(const Network *network, NetSizes sizes, bool is_regression, uint64_t seed, Error *error) {
    Model *model = allocate(1, sizeof *model);
    model->network = network;
    model->sizes = sizes;
    model->provenance = (Provenance){.teacher_rate = NAN, .validation_error = NAN};
    if (!network)
        return model;
    heads_prepare();
    /* The paper takes the likeliest class. Drawing keeps the stalls that come only some of the time. */
    model->heads =
        (Heads){is_regression ? 1 : network->features->classes, network->features->counting != COUNT_AS_IN_PAPER};
    if (!network_build(network, sizes, &model->net, error)) {
        model_free(model);
        return NULL;
    }
    net_initialize(&model->net, seed);
    return model;
}

void model_free(Model *model) {
    if (!model)
        return;
    net_free(&model->net);
    free(model->adam.moments);
    json_decref(model->core);
    free(model);
}

static bool is_free(const char *key) {
    for (size_t i = 0; i < COUNT_OF(FREE_KEYS); i++)
        if (fnmatch(FREE_KEYS[i], key, 0) == 0)
            return true;
    return false;
}

static Setting known_count(const Model *model, const char *key) {
    const char *text = json_string_value(json_object_get(model->core, key));
    return text ? strtol(text, NULL, 10) : 0;
}

/* Registers that never run out are the same at any size of the ROB, though `auto` makes their number follow it. */
static bool are_ample_registers(const Model *model, const CoreConfig *core, const char *key) {
    bool is_int = strcmp(key, "core.int_regs") == 0;
    if (!is_int && strcmp(key, "core.fp_regs") != 0)
        return false;
    Setting committed = core->smt * (is_int ? core->int_arch_regs : core->fp_arch_regs);
    Setting known_rob = known_count(model, "core.rob");
    if (known_rob < 0 || known_rob > INT32_MAX)
        return false;
    return (is_int ? core->int_regs : core->fp_regs) >= committed + UOP_TARGETS * core->rob &&
           known_count(model, key) >= committed + UOP_TARGETS * known_rob;
}

/* A level of cache that comes or goes changes latencies, where its size does not. */
static bool differs(const Parameter *parameter, const char *own, const char *known) {
    if (fnmatch("l[23].size", parameter->key, 0) == 0)
        return (*own == '0') != (*known == '0');
    return !is_free(parameter->key) && strcmp(own, known) != 0;
}

static void add_difference(char **list, size_t *count, const char *key, const char *own, const char *known) {
    if (++*count > LISTED_DIFFERENCES)
        return;
    char *longer = format_text("%s%s%s is %s, not %s", *list ? *list : "", *list ? "; " : "", key, own, known);
    free(*list);
    *list = longer;
}

char *model_differences(const Model *model, const Config *resolved, bool counts_rob) {
    char *list = NULL;
    size_t count = 0;
    char own[SETTING_TEXT];
    if (counts_rob && (resolved->core.rob < model->least_rob || resolved->core.rob > model->most_rob)) {
        char known[QUANTITY_TEXT];
        snprintf(own, sizeof own, "%d", (int)resolved->core.rob);
        snprintf(known, sizeof known, model->least_rob < model->most_rob ? "%u to %u" : "%u", model->least_rob,
                 model->most_rob);
        add_difference(&list, &count, "core.rob", own, known);
    }
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        const char *known = json_string_value(json_object_get(model->core, parameter->key));
        if (known && differs(parameter, config_text(resolved, parameter, own), known) &&
            !are_ample_registers(model, &resolved->core, parameter->key))
            add_difference(&list, &count, parameter->key, own, known);
    }
    if (count <= LISTED_DIFFERENCES)
        return list;
    char *whole = format_text("%s; and %zu more", list, count - LISTED_DIFFERENCES);
    free(list);
    return whole;
}
