/* How a network is run. */
#pragma once

#include "ml/deep/runner.h"

/* They follow BackEnd, and end in NULL. */
extern const char *const BACK_END_NAMES[];

typedef struct {
    BackEnd back_end;
    size_t threads; /* 0 for every core */
    size_t length;  /* of a sub-trace, in µops; 0 for the default */
} Batching;

enum { DEFAULT_SUBTRACE = 4096, LONGEST_SUBTRACE = 1 << 24 };
