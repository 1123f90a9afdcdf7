#include "design/parameters/parameter.h"

#include "base/text/nearest.h"

#include <strings.h>

const ParameterGroup *const PARAMETER_GROUPS[] = {
    &CORE_PARAMETERS, &UNIT_PARAMETERS,   &PIPELINE_PARAMETERS,   &BRANCH_PARAMETERS, &CACHE_PARAMETERS,
    &TLB_PARAMETERS,  &MEMORY_PARAMETERS, &TECHNOLOGY_PARAMETERS, &CHIP_PARAMETERS,   NULL,
};

const Parameter *parameter_at(size_t index) {
    for (const ParameterGroup *const *group = PARAMETER_GROUPS; *group; group++) {
        if (index < (*group)->count)
            return &(*group)->parameters[index];
        index -= (*group)->count;
    }
    return NULL;
}

const Parameter *parameter_find(const char *key, Error *error) {
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++)
        if (strcasecmp(parameter->key, key) == 0)
            return parameter;
    Nearest nearest = {.typed = key};
    for (size_t i = 0; (parameter = parameter_at(i)); i++)
        nearest_offer(&nearest, parameter->key);
    error_set(error, "unknown parameter '%.200s'; did you mean '%s'?", key, nearest.best);
    return NULL;
}
