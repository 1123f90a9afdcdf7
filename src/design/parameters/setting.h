/* One parameter's value as people type it, and back. */
#pragma once

#include "design/parameters/parameter.h"

/* An error names the value and what is allowed. */
bool setting_parse(const Parameter *parameter, const char *text, Setting *value, Error *error);
bool component_parse(const Parameter *parameter, const char *text, ComponentName name, Error *error);

/* In bytes, hertz, bytes a second, or cycles (nanoseconds if it was given as a time); NaN for a word. */
double setting_number(const Parameter *parameter, Setting value);
/* The one spelling of the value, which setting_parse reads back. Returns `text`. */
const char *setting_text(const Parameter *parameter, Setting value, ComponentName text);
