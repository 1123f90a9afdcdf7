/* A parameter of an outside simulator or of a table. It is in no Config, and its values tell what kind it is. */
#pragma once

#include "base/names.h"
#include "study/space/expressions/value.h"

/* A switch if all the texts are truths, a number if they are numbers of one unit, and else a choice of those words.
 * With no texts it takes any word. */
Parameter *free_parameter_create(const char *key, const Names *texts);
/* Does nothing to one of corecast's own. */
void free_parameter_destroy(const Parameter *parameter);
/* For a derived one, once its formula has shown the kind. One that only repeats another, `like`, takes its unit. */
void free_parameter_become(const Parameter *parameter, ParameterKind kind, const Parameter *like);

static inline bool is_free(const Parameter *parameter) {
    return parameter->offset == SIZE_MAX;
}

/* Any finite number, with one of the units that corecast knows or with none. A time is in nanoseconds. */
bool read_free_number(const char *text, double *number, Unit *unit);

/* What value_parse and value_text do for a free parameter. */
bool free_value_parse(const Parameter *parameter, const char *text, Value *value, Error *error);
void free_number_text(const Parameter *parameter, double number, char text[SETTING_TEXT]);
