/* Processes that work for the server. The server has one thread, so a fork of it can do anything. A crash, a plugin's
 * endless loop or a cancelled run then costs that process alone. */
#pragma once

#include "base/error.h"

#include <sys/types.h>

/* As fork. The child keeps no socket or pipe of the server's but `kept`, and ends with the server. Its standard error
 * goes to `errors`, unless that is negative. */
pid_t child_start(int kept, int errors, Error *error);
/* With whatever it has started. This does not wait; an id of 0 is ignored. */
void child_kill(pid_t child);
/* Collects those that were killed, and have ended since unless it `waits`. */
void children_collect(bool waits);
