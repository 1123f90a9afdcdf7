/* Models' numbers as JSON. What is read comes from a file, and may be anything, or NULL. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* What is not finite becomes null. */
json_t *save_number(double number);
json_t *save_numbers(const double *numbers, size_t count);

/* To be freed. NULL unless the member is a list of just that many numbers. */
double *load_numbers(const json_t *object, const char *key, size_t count);
/* The length of a member that is a list, or else 0. */
size_t saved_length(const json_t *object, const char *key);
/* Whether a loaded number is a whole one from 0 to below the bound. */
bool is_index(double number, size_t bound);
