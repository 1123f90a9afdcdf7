#pragma once

#include "base/error.h"
#include "corecast/component.h"

/* Each with its name in a .prefetcher parameter, and defined in a file of its own. */
#define EACH_PREFETCHER(X) X(next_line, "next-line") X(stride, "stride") X(stream, "stream")

#define DECLARE_PREFETCHER(name, text) extern const CorecastPrefetcher name##_prefetcher;
EACH_PREFETCHER(DECLARE_PREFETCHER)

/* The prefetcher that a .prefetcher parameter names, unless that is "none". */
const CorecastPrefetcher *prefetcher_find(const char *name, Error *error);
