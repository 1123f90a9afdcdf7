/* Finds the name that a mistyped one most likely meant. Start as `Nearest nearest = {.typed = text}`. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *typed;
    const char *best; /* NULL until a name is offered */
    size_t distance;
} Nearest;

void nearest_offer(Nearest *nearest, const char *name);
