/* A study as CSV. */
#pragma once

#include "study/store/store.h"

#include <stdio.h>

/* One row a result: the parameters, `status`, the metrics, and the `reason` for a failure. */
bool export_csv(Store *store, FILE *stream, Error *error);
