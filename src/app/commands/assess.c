#include "app/options/engine_options.h"
#include "app/options/lesson_options.h"
#include "app/output/assessment_output.h"
#include "app/output/json_output.h"

extern const Command assess_command;

typedef struct {
    LessonOptions lessons;
    ModelOptions model;
    uint64_t uops, spans, threads, teacher_rate;
    bool ranks_features, json;
} Assess;

static bool report(const Assess *options, const Engine *engine, const LessonPortion *reading, Error *error) {
    const Model *model = engine->model;
    Batching batching = engine->batching;
    batching.length = options->model.subtrace;
    Assessment assessment;
    NetworkDiagnostics diagnostics = {0};
    bool is_done = assess(&assessment, model, reading, batching, options->uops, error) &&
                   (!model->network ||
                    diagnose_network(&diagnostics, model, reading, options->ranks_features, batching.threads, error));
    AssessmentReport results = {model, &assessment, model->network ? &diagnostics : NULL, options->spans,
                                options->teacher_rate ? (double)options->teacher_rate : model->provenance.teacher_rate};
    if (is_done && options->json)
        json_print(assessment_report_to_json(&results));
    else if (is_done)
        print_assessment_report(&results);
    free(diagnostics.features.items);
    assessment_free(&assessment);
    return is_done;
}

static bool assess_lessons(const Assess *options, const Engine *engine, const Lessons *lessons, Error *error) {
    if (options->ranks_features && !engine->model->network)
        return FAIL_USAGE(error, "--features is for a network, and %s is a correction", engine->path);
    LessonPortion reading = {.portion = PORTION_ALL};
    bool is_admitted = true;
    for (size_t i = 0; is_admitted && i < lessons->count; i++) {
        *ARRAY_ADD(reading.lessons) = lessons->items[i];
        is_admitted = engine_admits(engine, &lessons->items[i]->core, false, error);
    }
    bool is_done = is_admitted && report(options, engine, &reading, error);
    free(reading.lessons.items);
    return is_done;
}

static int assess_with(const Assess *options, const TextList *sources) {
    if (!sources->count)
        return report_usage(&assess_command, "no lesson or workload is given");
    Error error;
    Lessons lessons = {0};
    const Engine *engine = open_engine(&options->model, options->threads, &error);
    bool is_done = engine && open_lessons(&options->lessons, sources, &lessons, &error) &&
                   assess_lessons(options, engine, &lessons, &error);
    lessons_free(&lessons);
    return is_done ? EXIT_DONE : report_error(&error);
}

static const Option OPTIONS[] = {
    MODEL_OPTIONS_IN(Assess, model),
    LESSON_OPTIONS_IN(Assess, lessons),
    {"robs", "N,N...", "Time each workload with each of these ROB sizes", INTO(Assess, lessons.robs)},
    {"uops", "N", "Simulate at most N µops of each, in excerpts drawn at random", INTO(Assess, uops)},
    {"over-time", "N", "Show the CPI of each in N spans, beside the teacher's", INTO(Assess, spans)},
    {"features", NULL, "Rank the network's inputs by their Shapley values", INTO(Assess, ranks_features)},
    {"teacher-rate", "N", "The teacher's instructions a second, for when training pays", INTO(Assess, teacher_rate)},
    {"threads", "N", "Host threads to use; all cores by default", INTO(Assess, threads)},
    {"json", NULL, "Print one JSON object", INTO(Assess, json)},
    {0},
};

static int assess_main(int argc, char **argv) {
    Assess own = {0};
    Arguments arguments = read_arguments(&assess_command, &own, argc, argv);
    int status = assess_with(&own, &arguments.operands);
    arguments_free(&arguments);
    return status;
}

const Command assess_command = {
    .name = "assess",
    .synopsis = "LESSON-or-WORKLOAD... [--model FILE] [OPTION...]",
    .summary = "Compare a learned model with its teacher",
    .example = "corecast assess lua.lesson --model mine.model --over-time 10 --features",
    .options = OPTIONS,
    .run = assess_main,
};
