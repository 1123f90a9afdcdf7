#include "base/text/json_text.h"

#include "base/memory.h"

json_t *text_to_json(const char *text) {
    if (!text)
        return json_null();
    json_t *value = json_string(text);
    if (value)
        return value;
    value = json_array();
    for (; *text; text++)
        json_array_append_new(value, json_integer((unsigned char)*text));
    return value;
}

char *text_from_json(const json_t *value) {
    if (!json_is_array(value))
        return json_is_string(value) ? copy_text(json_string_value(value)) : NULL;
    unsigned char *text = allocate(json_array_size(value) + 1, 1);
    for (size_t i = 0; i < json_array_size(value); i++)
        text[i] = (unsigned char)json_integer_value(json_array_get(value, i));
    return (char *)text;
}
