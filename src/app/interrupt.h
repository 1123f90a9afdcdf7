/* Ctrl-C and SIGTERM, for commands that have something to say before they end. */
#pragma once

#include <stdbool.h>

void catch_interrupts(void);
bool was_interrupted(void);
