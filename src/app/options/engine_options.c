#include "app/options/engine_options.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

const Engine *open_engine(const ModelOptions *options, size_t threads, Error *error) {
    BackEnd back_end = BACK_END_FIXED;
    if (!read_choice("back-end", options->back_end, BACK_END_NAMES, &back_end, error))
        return NULL;
    return engine_open(options->model, (Batching){back_end, threads, options->subtrace}, error);
}

static void introduce(const Engine *engine) {
    if (isnan(engine->validation_error))
        warning("the model's training was not finished, so its error is unknown; see 'corecast learn --resume'");
    else
        fprintf(stderr, "Cycles are a learned model's estimate. Its CPI was %.1f%% from the %s teacher's on %s.\n",
                100 * engine->validation_error, engine->teacher,
                engine->is_split_by_program ? "programs held out" : "a part of the one program that it knows");
}

bool read_engine(const char *name, const ModelOptions *options, size_t threads, const Engine **engine, Error *error) {
    if (!name || strcasecmp(name, "analytic") == 0)
        return !(options->model || options->back_end || options->subtrace) ||
               FAIL_USAGE(error, "--model, --back-end and --subtrace need --engine learned");
    if (strcasecmp(name, "learned") != 0)
        return FAIL_USAGE(error, "--engine: '%s' is none of analytic, learned", name);
    *engine = open_engine(options, threads, error);
    if (*engine)
        introduce(*engine);
    return *engine;
}
