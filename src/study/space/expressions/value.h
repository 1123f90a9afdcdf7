/* What a parameter is set to in one design, and what an expression gives. */
#pragma once

#include "design/config.h"

#include <jansson.h>
#include <math.h>

typedef struct {
    double number;        /* in bytes, hertz, bytes a second or cycles; NaN for a word */
    const char *word;     /* a choice, a plugin's path or "auto"; or NULL */
    bool is_time;         /* the number is in nanoseconds */
    const char *spelling; /* of a free parameter's number or truth, as it was typed; or NULL */
} Value;

/* Both give a word in its one spelling, in a copy that value_free releases. */
bool value_parse(const Parameter *parameter, const char *text, Value *value, Error *error);
Value value_of_setting(const Config *config, const Parameter *parameter);
void value_free(Value *value);

bool value_is_auto(Value value);
bool values_are_equal(Value a, Value b);
/* Numbers by size, then times, then words by their letters. */
int values_compare(Value a, Value b);
/* A spelling that value_parse, and for corecast's parameters config_set, reads back. Returns `text`. */
const char *value_text(const Parameter *parameter, Value value, char text[SETTING_TEXT]);

/* A number in its base unit, a truth, or else a string: a word or a time. */
json_t *value_to_json(const Parameter *parameter, Value value);

static inline bool takes_words(const Parameter *parameter) {
    return parameter->kind == PARAMETER_CHOICE || parameter->kind == PARAMETER_COMPONENT;
}

static inline bool is_integral(double number) {
    return number == floor(number) && fabs(number) < 0x1p63;
}

/* To fifteen digits, so that 0.1 * 3 is 0.3. */
double tidy_number(double number);
