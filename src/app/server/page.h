/* The workbench as one HTML file. Only its own scripts may run in it, and they may reach only its server. */
#pragma once

#include "base/error.h"

#include <jansson.h>
#include <stdio.h>

/* With a report, it shows that and reaches nothing. Without, it asks the server for everything. */
bool page_write(FILE *stream, const json_t *report, Error *error);
/* What stands in for it where the address has no token, or an old one. */
bool page_write_refusal(FILE *stream, Error *error);
