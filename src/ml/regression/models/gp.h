#pragma once

#include "ml/gp/process.h"

/* Beyond this many rows a random part of them is used, since the time grows with their cube. */
enum { GP_MOST_ROWS = 2000 };

/* The process that a model of GP_MODEL takes its spreads from. */
const GaussianProcess *gp_first_process(const void *model);
