/* Numbers, names, metrics and any text as JSON. */
#pragma once

#include "base/metrics.h"
#include "base/names.h"

#include <jansson.h>

/* An integer where the value is whole, and null where it is not finite. */
json_t *json_quantity(double value);
/* Bytes that are not UTF-8, as in some file names, become question marks. */
json_t *json_any_text(const char *text);
/* A list of such texts. */
json_t *json_any_texts(const Names *texts);
/* Adds the metrics to an object, nesting at each dot. */
void json_add_metrics(json_t *object, const Metrics *metrics);

/* Any text in JSON, without loss. A path or a message need not be UTF-8, and is then a list of its bytes. */

/* NULL becomes null. */
json_t *text_to_json(const char *text);
/* To be freed; NULL if the value is no text. */
char *text_from_json(const json_t *value);
