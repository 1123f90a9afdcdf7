#include "design/parameters/parameter_listing.h"

#include "base/memory.h"
#include "design/cause.h"

#include <string.h>

static const char *const KINDS[] = {
    [PARAMETER_NUMBER] = "number", [PARAMETER_DELAY] = "delay",         [PARAMETER_SWITCH] = "switch",
    [PARAMETER_CHOICE] = "choice", [PARAMETER_COMPONENT] = "component",
};

static const char *const UNIT_NAMES[] = {
    [UNIT_COUNT] = "count",
    [UNIT_ENTRIES] = "count",
    [UNIT_BYTES] = "bytes",
    [UNIT_CYCLES] = "cycles",
    [UNIT_HERTZ] = "hertz",
    [UNIT_SECONDS] = "nanoseconds",
    [UNIT_BANDWIDTH] = "bytes/second",
};

bool parameter_has_prefix(const Parameter *parameter, const char *prefix) {
    return strncasecmp(parameter->key, prefix, strlen(prefix)) == 0;
}

char *causes_relieved(const Parameter *parameter) {
    char *names = copy_text("");
    for (PathCause cause = 0; cause < CAUSE_COUNT; cause++) {
        if (!(parameter->relieves & CAUSE_BIT(cause)))
            continue;
        char *longer = format_text("%s%s%s", names, *names ? " " : "", CAUSES[cause].name);
        free(names);
        names = longer;
    }
    return names;
}

static json_t *words_to_json(const char *words) {
    json_t *list = json_array();
    for (; *words; words += strspn(words, " ")) {
        size_t length = strcspn(words, " ");
        json_array_append_new(list, json_stringn(words, length));
        words += length;
    }
    return list;
}

static json_t *parameter_to_json(const Parameter *parameter, const char *group) {
    json_t *object = json_pack("{ss ss ss ss ss}", "key", parameter->key, "group", group, "kind",
                               KINDS[parameter->kind], "default", parameter->default_text, "help", parameter->help);
    if (parameter->choices)
        json_object_set_new(object, "choices", words_to_json(parameter->choices));
    else
        json_object_update_new(object, json_pack("{ss sI sI}", "unit", UNIT_NAMES[parameter->unit], "least",
                                                 (json_int_t)parameter->least, "most", (json_int_t)parameter->most));
    if (parameter->auto_with)
        json_object_set_new(object, "may_be_auto", json_true());
    char *causes = causes_relieved(parameter);
    json_object_set_new(object, "relieves", words_to_json(causes));
    free(causes);
    return object;
}

json_t *parameters_to_json(const char *prefix) {
    json_t *list = json_array();
    for (const ParameterGroup *const *group = PARAMETER_GROUPS; *group; group++)
        for (size_t i = 0; i < (*group)->count; i++)
            if (parameter_has_prefix(&(*group)->parameters[i], prefix))
                json_array_append_new(list, parameter_to_json(&(*group)->parameters[i], (*group)->title));
    return list;
}
