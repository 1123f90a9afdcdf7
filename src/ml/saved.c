#include "ml/saved.h"

#include "base/memory.h"

#include <math.h>

json_t *save_number(double number) {
    if (number == floor(number) && fabs(number) < 0x1p53)
        return json_integer((json_int_t)number);
    return isfinite(number) ? json_real(number) : json_null();
}

json_t *save_numbers(const double *numbers, size_t count) {
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, save_number(numbers[i]));
    return list;
}

double *load_numbers(const json_t *object, const char *key, size_t count) {
    const json_t *list = json_object_get(object, key);
    if (!json_is_array(list) || json_array_size(list) != count)
        return NULL;
    for (size_t i = 0; i < count; i++)
        if (!json_is_number(json_array_get(list, i)))
            return NULL;
    double *numbers = allocate(count + 1, sizeof *numbers);
    for (size_t i = 0; i < count; i++)
        numbers[i] = json_number_value(json_array_get(list, i));
    return numbers;
}

size_t saved_length(const json_t *object, const char *key) {
    return json_array_size(json_object_get(object, key));
}

bool is_index(double number, size_t bound) {
    return number >= 0 && number < (double)bound && number == floor(number);
}
