/* Sites close an account by limiting its queued jobs to none. sbatch then answers just as it does when a limit is
 * merely reached, so the two must be told apart in other ways. */
#pragma once

#include "study/slurm/scheduler.h"

/* After sbatch has refused a single task for such a limit. A job that ends at that moment may mislead it. */
bool account_seems_closed(const SlurmSettings *settings, const Error *refusal, Patience patience);
