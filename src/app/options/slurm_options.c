#include "app/options/slurm_options.h"

#include <string.h>

static bool has_details(const SlurmOptions *options) {
    const SlurmSettings *settings = &options->settings;
    return settings->partition || settings->account || settings->time || settings->memory || settings->cpus ||
           settings->tasks || settings->batch || options->parent || options->options.count;
}

Evaluator *open_evaluator(const SlurmOptions *options, const Setup *setup, const Space *space, const char *study,
                          Error *error) {
    if (!options->is_wanted && has_details(options)) {
        (void)FAIL_USAGE(error, "the --slurm-* options need --slurm");
        return NULL;
    }
    Evaluator *local = setup_open_evaluator(setup, space, error);
    if (!local || !options->is_wanted)
        return local;
    /* Not beside the study, which is better off on a local disk. */
    const char *parent = options->parent ? options->parent : ".";
    char *folder = format_text("%s/%s.slurm", parent, basename(study ? study : setup->space_path));
    SlurmSettings settings = options->settings;
    settings.options = options->options.items;
    settings.option_count = options->options.count;
    Evaluator *evaluator = slurm_open(local, setup, &settings, folder, error);
    free(folder);
    return evaluator;
}
