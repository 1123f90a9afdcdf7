#include "machine/history/branch/direction.h"

#include "design/config.h"

#include <string.h>

#define ADDRESS_OF(name) &name##_predictor,
static const DirectionPredictor *const PREDICTORS[] = {EACH_DIRECTION_PREDICTOR(ADDRESS_OF)};

const DirectionPredictor *direction_predictor_at(size_t index) {
    return index < COUNT_OF(PREDICTORS) ? PREDICTORS[index] : NULL;
}

const DirectionPredictor *direction_predictor_find(const char *name, Error *error) {
    if (is_plugin_path(name))
        return &users_predictor;
    for (size_t i = 0; i < COUNT_OF(PREDICTORS); i++)
        if (strcmp(PREDICTORS[i]->name, name) == 0)
            return PREDICTORS[i];
    error_set(error, "there is no branch predictor called '%s'", name);
    return NULL;
}

void direction_predictor_size(const DirectionPredictor *predictor, PredictorSizes *sizes) {
    for (size_t offset = 0; offset < sizeof *sizes; offset += sizeof(Setting)) {
        Setting *size = (Setting *)((char *)sizes + offset);
        Setting natural = *(const Setting *)((const char *)&predictor->defaults + offset);
        if (*size == SETTING_AUTO && natural)
            *size = natural;
    }
}
