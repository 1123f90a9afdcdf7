#include "app/interrupt.h"
#include "app/options/lesson_options.h"
#include "app/output/assessment_output.h"
#include "app/output/json_output.h"
#include "app/output/progress.h"
#include "simulation/learning/training/learning.h"

#include <math.h>

extern const Command learn_command;

typedef struct {
    LessonOptions lessons;
    TextList held_out;
    const char *network;
    uint64_t width, depth, slots;
    bool is_regression, resumes, json;
    Learning learning;
    uint64_t threads, stop_after, validation_uops;
    json_t *losses;
} Learn;

static void show_checkpoint(const Learn *learn, const LearningReport *report) {
    char first[QUANTITY_TEXT];
    char second[QUANTITY_TEXT];
    progress_clear();
    if (!json_array_size(learn->losses))
        fprintf(stderr, "Learning from %s µops, of which %s differ.\n%15s %9s %9s\n",
                format_grouped(report->kept, first), format_grouped(report->distinct, second), "examples", "loss",
                "held out");
    fprintf(stderr, "%15s %9.4f %9.4f\n", format_grouped(report->examples, first), report->loss,
            report->validation_loss);
    json_array_append_new(learn->losses,
                          json_pack("{sI sf so}", "examples", (json_int_t)report->examples, "loss", report->loss,
                                    "validation_loss", json_quantity(report->validation_loss)));
}

/* Until the first step there is nothing to save, so Ctrl-C simply ends the program. */
static bool show_report(void *context, const LearningReport *report) {
    const Learn *learn = context;
    static bool is_catching;
    if (!is_catching)
        catch_interrupts();
    is_catching = true;
    if (!isnan(report->loss))
        show_checkpoint(learn, report);
    progress_show("training", (double)report->examples / (double)report->planned);
    return !was_interrupted() && !(learn->stop_after && report->examples >= learn->stop_after);
}

static bool is_shaped(const Learn *learn) {
    return learn->width || learn->depth || learn->slots || learn->is_regression;
}

static bool is_correction(const Learn *learn) {
    return learn->network && strcasecmp(learn->network, "correction") == 0;
}

/* The network's options may be given again, so that the command that was stopped needs only --resume. */
static Model *resume_model(const Learn *learn, Error *error) {
    Model *model = model_load(learn->learning.path, error);
    if (!model)
        return NULL;
    NetSizes sizes = model->sizes;
    if ((!learn->network || strcasecmp(learn->network, model_kind(model)) == 0) &&
        (!learn->width || learn->width == sizes.width) && (!learn->depth || learn->depth == sizes.depth) &&
        (!learn->slots || learn->slots == sizes.slots) && (!learn->is_regression || model->heads.classes == 1))
        return model;
    (void)FAIL_USAGE(error, "%s: --resume keeps the model's network and its sizes, and these options give others",
                     learn->learning.path);
    model_free(model);
    return NULL;
}

static Model *start_model(const Learn *learn, Error *error) {
    if (learn->resumes)
        return resume_model(learn, error);
    if (is_correction(learn))
        return model_new(NULL, (NetSizes){0}, false, 0, error);
    const Network *network = network_find(learn->network ?: NETWORKS->name, error);
    Model *model = NULL;
    if (network) {
        NetSizes sizes = {learn->width ?: network->sizes.width, learn->depth ?: network->sizes.depth,
                          learn->slots ?: network->sizes.slots};
        model = model_new(network, sizes, learn->is_regression, learn->learning.seed, error);
    } else {
        error_locate(error, "--network");
    }
    error->is_usage = !model;
    return model;
}

static void print_results(const Learn *learn, const AssessmentReport *results) {
    if (!learn->json) {
        printf("%s:\n",
               results->model->provenance.is_split_by_program ? "On the programs held out" : "On the part held out");
        print_assessment_report(results);
        printf("Wrote %s; use it with --engine learned --model %s.\n", learn->learning.path, learn->learning.path);
        return;
    }
    json_t *object = assessment_report_to_json(results);
    json_object_set_new(object, "validation_error", json_real(results->assessment->mean_error));
    json_object_set_new(object, "finished", json_true());
    json_object_set(object, "losses", learn->losses);
    json_print(object);
}

static bool validate(const Learn *learn, Model *model, const LessonPortion *reading, Error *error) {
    Assessment assessment;
    NetworkDiagnostics diagnostics = {0};
    bool is_done = assess(&assessment, model, reading, (Batching){BACK_END_FIXED, learn->threads, 0},
                          learn->validation_uops, error) &&
                   (!model->network || diagnose_network(&diagnostics, model, reading, false, learn->threads, error));
    model->provenance.validation_error = assessment.mean_error;
    is_done = is_done && model_save(model, learn->learning.path, error);
    if (is_done)
        print_results(learn, &(AssessmentReport){model, &assessment, model->network ? &diagnostics : NULL, 0,
                                                 model->provenance.teacher_rate});
    assessment_free(&assessment);
    return is_done;
}

static bool learn_split(const Learn *learn, Model *model, const DataSplit *split, Error *error) {
    bool is_learnt = model_bind_lessons(model, split, error) && model_learn(model, split, &learn->learning, error);
    progress_clear();
    if (!is_learnt)
        return false;
    if (model->provenance.examples >= model->provenance.planned)
        return validate(learn, model, &split->validation, error);
    if (was_interrupted())
        return FAIL(error, "interrupted; %s is saved, and --resume carries on", learn->learning.path);
    fprintf(stderr, "Stopped; %s is saved, and --resume carries on.\n", learn->learning.path);
    if (learn->json)
        json_print(json_pack("{sn sb sI sO}", "validation_error", "finished", false, "examples",
                             (json_int_t)model->provenance.examples, "losses", learn->losses));
    return true;
}

static bool learn_from(const Learn *learn, const TextList *sources, Error *error) {
    Model *model = start_model(learn, error);
    Lessons lessons = {0};
    Lessons held_out = {0};
    DataSplit split = {0};
    bool is_done = model && open_lessons(&learn->lessons, sources, &lessons, error) &&
                   open_lessons(&learn->lessons, &learn->held_out, &held_out, error) &&
                   data_split_plan(&split, &lessons, &held_out, error) && learn_split(learn, model, &split, error);
    data_split_free(&split);
    lessons_free(&held_out);
    lessons_free(&lessons);
    model_free(model);
    return is_done;
}

static int learn_with(Learn *learn, const TextList *sources) {
    if (!sources->count)
        return report_usage(&learn_command, "no lesson or workload is given");
    if (!learn->learning.path)
        return report_usage(&learn_command, "-o FILE is needed");
    if (is_correction(learn) && is_shaped(learn))
        return report_usage(&learn_command, "a correction has no --width, --depth, --slots or --regression");
    Error error;
    learn->learning.threads = learn->threads;
    learn->losses = json_array();
    bool is_done = learn_from(learn, sources, &error);
    json_decref(learn->losses);
    return is_done ? EXIT_DONE : report_error(&error);
}

static const Option OPTIONS[] = {
    {"output", "FILE", "Where to write the model", 'o', INTO(Learn, learning.path), .writes = CONTENT_TIMING_MODEL},
    LESSON_OPTIONS_IN(Learn, lessons),
    {"validate", "FILE", "Hold this out, rather than every fourth program; repeatable", INTO(Learn, held_out)},
    {"validation-uops", "N", "Simulate at most N µops of each program held out", INTO(Learn, validation_uops)},
    {"robs", "N,N...", "Learn each workload with each of these ROB sizes", INTO(Learn, lessons.robs)},
    {"also", "KEY=VALUE", "Learn each workload with this predictor or cache too; repeatable",
     INTO(Learn, lessons.variants)},
    {"network", "KIND", "compact (the default), correction, fc2, fc3, c1, c3, rb7, lstm2 or tx6", INTO(Learn, network)},
    {"width", "N", "Channels of its first layer", INTO(Learn, width)},
    {"depth", "N", "Its layers or blocks", INTO(Learn, depth)},
    {"slots", "N", "µops that one of the paper's networks sees", INTO(Learn, slots)},
    {"regression", NULL, "Predict latencies by regression alone, with no classes", INTO(Learn, is_regression)},
    {"examples", "N", "Show it N examples; some minutes' worth by default", INTO(Learn, learning.examples)},
    {"keep", "N", "Draw them from at most N µops; a gigabyte's worth by default", INTO(Learn, learning.kept)},
    {"stop-after", "N", "Save and stop once it has seen N, as Ctrl-C does", INTO(Learn, stop_after)},
    {"resume", NULL, "Carry on training the model in the output file", INTO(Learn, resumes)},
    {"threads", "N", "Host threads to use; all cores by default", INTO(Learn, threads)},
    {"seed", "N", "Of all that is drawn at random; 1 by default", INTO(Learn, learning.seed)},
    {"json", NULL, "Print one JSON object", INTO(Learn, json)},
    {0},
};

static int learn_main(int argc, char **argv) {
    Learn learn = {.learning = {.seed = 1, .report = show_report, .context = &learn}};
    Arguments arguments = read_arguments(&learn_command, &learn, argc, argv);
    int status = learn_with(&learn, &arguments.operands);
    arguments_free(&arguments);
    return status;
}

const Command learn_command = {
    .name = "learn",
    .synopsis = "LESSON-or-WORKLOAD... -o FILE [OPTION...]",
    .summary = "Train a timing model on gem5's lessons, or on the analytic engine",
    .example = "corecast learn xz.lesson lua.lesson sqlite.lesson -o mine.model",
    .options = OPTIONS,
    .run = learn_main,
};
