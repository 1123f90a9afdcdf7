#include "study/space/expressions/value.h"

#include "base/memory.h"
#include "study/space/free_parameter.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

bool value_parse(const Parameter *parameter, const char *text, Value *value, Error *error) {
    if (is_free(parameter))
        return free_value_parse(parameter, text, value, error);
    Config scratch = {0};
    if (!config_set_parameter(&scratch, parameter, text, error))
        return false;
    *value = value_of_setting(&scratch, parameter);
    return true;
}

Value value_of_setting(const Config *config, const Parameter *parameter) {
    char text[SETTING_TEXT];
    Value value = {.number = config_number(config, parameter)};
    if (isnan(value.number))
        value.word = copy_text(config_text(config, parameter, text));
    else
        value.is_time = *config_setting((Config *)config, parameter) & SETTING_IS_TIME;
    return value;
}

void value_free(Value *value) {
    free((char *)value->word);
    free((char *)value->spelling);
    value->word = value->spelling = NULL;
}

bool value_is_auto(Value value) {
    return value.word && strcmp(value.word, "auto") == 0;
}

bool values_are_equal(Value a, Value b) {
    if (a.word || b.word)
        return a.word && b.word && strcmp(a.word, b.word) == 0;
    return a.number == b.number && a.is_time == b.is_time;
}

int values_compare(Value a, Value b) {
    if (a.word || b.word)
        return a.word && b.word ? strcmp(a.word, b.word) : a.word ? 1 : -1;
    return a.is_time != b.is_time ? a.is_time - b.is_time : (a.number > b.number) - (a.number < b.number);
}

double tidy_number(double number) {
    if (is_integral(number) || !isfinite(number))
        return number + 0.0;
    char text[QUANTITY_TEXT];
    snprintf(text, sizeof text, "%.15g", number);
    return strtod(text, NULL);
}

const char *value_text(const Parameter *parameter, Value value, char text[SETTING_TEXT]) {
    if (value.word)
        snprintf(text, SETTING_TEXT, "%s", value.word);
    else if (value.spelling && is_free(parameter))
        snprintf(text, SETTING_TEXT, "%s", value.spelling);
    else if (parameter->kind == PARAMETER_SWITCH)
        snprintf(text, SETTING_TEXT, "%s", value.number != 0 ? "true" : "false");
    else if (is_free(parameter))
        free_number_text(parameter, value.number, text);
    else
        format_quantity(value.number, value.is_time ? UNIT_SECONDS : parameter->unit, text);
    return text;
}

json_t *value_to_json(const Parameter *parameter, Value value) {
    char text[SETTING_TEXT];
    if (value.word || value.is_time)
        return json_string(value_text(parameter, value, text));
    if (parameter->kind == PARAMETER_SWITCH)
        return json_boolean(value.number != 0);
    if (is_free(parameter) && isfinite(value.number) && !is_integral(value.number))
        return json_real(value.number);
    return fabs(value.number) < 0x1p63 ? json_integer((json_int_t)value.number) : json_null();
}
