/* The answers of `ask`, for people and for spreadsheets. */
#pragma once

#include <jansson.h>

void print_answer_text(const json_t *answer);
/* The answer's `designs`, a row each. */
void print_answer_csv(const json_t *answer);
