/* Runs another evaluator's work as Slurm job arrays. Workers write result files; only the caller writes the study. */
#pragma once

#include "study/setup.h"
#include "study/slurm/scheduler.h"

/* `local` is the setup's evaluator, which is closed here, whatever happens: each worker opens its own, and must find
 * the same facts. The folder, which the nodes must see, is not made or read before the first batch. The texts for
 * sbatch must outlast the result.
 *
 * Closing cancels the jobs that are left, unless the run failed through no fault of theirs. */
Evaluator *slurm_open(Evaluator *local, const Setup *setup, const SlurmSettings *settings, const char *folder,
                      Error *error);
