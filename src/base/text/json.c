#include "base/text/json.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

json_t *json_quantity(double value) {
    if (!isfinite(value))
        return json_null();
    if (value == floor(value) && fabs(value) < 0x1p63)
        return json_integer((json_int_t)value);
    return json_real(value);
}

json_t *json_any_text(const char *text) {
    json_t *value = json_string(text);
    if (value)
        return value;
    char *ascii = copy_text(text);
    for (char *at = ascii; *at; at++)
        if (*at & 0x80)
            *at = '?';
    value = json_string(ascii);
    free(ascii);
    return value;
}

static void set_nested(json_t *object, const char *name, json_t *value) {
    for (const char *dot; (dot = strchr(name, '.')); name = dot + 1) {
        json_t *inner = json_object_getn(object, name, dot - name);
        if (inner && !json_is_object(inner))
            break;
        if (!inner) {
            inner = json_object();
            json_object_setn_new_nocheck(object, name, dot - name, inner);
        }
        object = inner;
    }
    json_object_set_new(object, name, value);
}

void json_add_metrics(json_t *object, const Metrics *metrics) {
    for (size_t i = 0; i < metrics->count; i++)
        set_nested(object, metrics->items[i].name, json_quantity(metrics->items[i].value));
}

json_t *json_any_texts(const Names *texts) {
    json_t *list = json_array();
    for (size_t i = 0; i < texts->count; i++)
        json_array_append_new(list, json_any_text(texts->items[i]));
    return list;
}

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
