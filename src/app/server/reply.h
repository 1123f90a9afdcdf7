/* How a process that works for the server answers: JSON objects, one a line, down a pipe. A last zero byte tells the
 * server that it ended well. A process gives one reply at a time, from any of its threads. */
#pragma once

#include "base/error.h"

#include <jansson.h>

#define REPLY_FORMAT (JSON_COMPACT | JSON_REAL_PRECISION(10))

json_t *error_to_json(const char *message);

/* Takes the descriptor over. From now on, warnings go into the next line's `warnings`. */
void reply_begin(int descriptor);
/* Releases the line. */
void reply_send(json_t *line);
/* The line; or if that is NULL, the error. */
void reply_with(json_t *line, const Error *error);
void reply_end(void);
