#include "app/interrupt.h"
#include "app/options/command.h"
#include "app/output/ask_output.h"
#include "app/output/json_output.h"
#include "app/output/progress.h"
#include "base/numbers.h"
#include "study/ask/query.h"

#include <assert.h>
#include <math.h>
#include <string.h>

extern const Command ask_command;

#define NOT_GIVEN UINT64_MAX
enum { USUAL_TOP = 10, MOST_DESIGNS = 1 << 20 };

typedef struct {
    Names operands; /* after the question */
    double fraction;
    TextList metrics;
    TextList constraints;
    const char *maximize;
    const char *minimize;
    const char *model;
    uint64_t simulate;
    uint64_t top;
    uint64_t seed;
    uint64_t threads;
    bool json;
    bool csv;
} AskOptions;

typedef struct {
    const char *name;
    const char *usage;
    size_t fewest_operands;
    size_t most_operands;
    bool lists_designs;
    json_t *(*ask)(Query *query, const AskOptions *options, Error *error);
} QuestionKind;

static size_t top_of(const AskOptions *options) {
    uint64_t usual = options->csv ? MOST_DESIGNS : USUAL_TOP;
    return min_u64(options->top == NOT_GIVEN ? usual : max_u64(options->top, 1), MOST_DESIGNS);
}

static bool show_progress(void *context, double fraction) {
    (void)context;
    progress_show("Simulating", fraction);
    return !was_interrupted();
}

static json_t *ask_effects(Query *query, const AskOptions *options, Error *error) {
    (void)options;
    return query_effects(query, error);
}

static json_t *ask_design(Query *query, const AskOptions *options, Error *error) {
    return query_design(query, &options->operands, error);
}

static json_t *ask_best(Query *query, const AskOptions *options, Error *error) {
    (void)error;
    uint64_t checks =
        options->simulate == NOT_GIVEN ? query_usual_checks(query) : min_u64(options->simulate, MOST_DESIGNS);
    catch_interrupts();
    size_t top = options->top == NOT_GIVEN ? USUAL_TOP : top_of(options);
    json_t *answer = query_best(query, checks, top, (Progress){.report = show_progress});
    progress_clear();
    return answer;
}

static json_t *ask_within(Query *query, const AskOptions *options, Error *error) {
    (void)error;
    return query_within(query, options->fraction, top_of(options));
}

static json_t *ask_curve(Query *query, const AskOptions *options, Error *error) {
    return query_curve(query, options->operands.items[0], error);
}

static const QuestionKind QUESTIONS[] = {
    {"effects", "effects", 0, 0, false, ask_effects}, {"design", "design KEY=VALUE...", 0, SIZE_MAX, true, ask_design},
    {"best", "best", 0, 0, true, ask_best},           {"within", "within 10%", 1, 1, true, ask_within},
    {"curve", "curve KEY", 1, 1, false, ask_curve},
};

static const QuestionKind *find_question(const char *name, Error *error) {
    for (size_t i = 0; i < COUNT_OF(QUESTIONS); i++)
        if (strcmp(QUESTIONS[i].name, name) == 0)
            return &QUESTIONS[i];
    (void)FAIL_USAGE(error, "unknown question '%.200s'; ask effects, design, best, within or curve", name);
    return NULL;
}

static bool check_options(const QuestionKind *question, AskOptions *options, Error *error) {
    if (options->operands.count < question->fewest_operands || options->operands.count > question->most_operands)
        return FAIL_USAGE(error, "the question is written '%s'", question->usage);
    if (options->maximize && options->minimize)
        return FAIL_USAGE(error, "give --maximize or --minimize, not both");
    if (options->csv && (options->json || !question->lists_designs))
        return FAIL_USAGE(error, "--csv is for design, best and within, and not beside --json");
    if (options->simulate != NOT_GIVEN && question->ask != ask_best)
        return FAIL_USAGE(error, "--simulate is for the question 'best'");
    if (question->ask != ask_within)
        return true;
    assert(options->operands.items);
    const char *text = options->operands.items[0];
    return (parse_percentage(text, BARE_IS_REFUSED, &options->fraction) && isfinite(options->fraction)) ||
           FAIL_USAGE(error, "'within' takes a percentage such as 10%%, not '%.200s'", text);
}

static Names names_of(const TextList *list, size_t first) {
    Names names = {0};
    for (size_t i = first; i < list->count; i++)
        names_add(&names, list->items[i]);
    return names;
}

static Query *open_study(const char *path, const AskOptions *options, Error *error) {
    QueryOptions query_options = {
        .path = path,
        .model = options->model,
        .seed = options->seed == NOT_GIVEN ? NULL : &options->seed,
        .threads = options->threads,
        .metrics = names_of(&options->metrics, 0),
        .constraints = names_of(&options->constraints, 0),
        .objective = options->maximize ? options->maximize : options->minimize,
        .is_maximized = options->maximize,
    };
    Query *query = query_open(&query_options, error);
    names_free(&query_options.metrics);
    names_free(&query_options.constraints);
    return query;
}

static int ask(const char *path, const char *name, AskOptions *options) {
    Error error;
    const QuestionKind *question = find_question(name, &error);
    Query *query = question && check_options(question, options, &error) ? open_study(path, options, &error) : NULL;
    if (!query)
        return report_error(&error);
    json_t *answer = question->ask(query, options, &error);
    query_close(query);
    if (!answer)
        return report_error(&error);
    if (options->json)
        json_print(json_incref(answer));
    else
        (options->csv ? print_answer_csv : print_answer_text)(answer);
    json_decref(answer);
    return was_interrupted() ? EXIT_FAILED : EXIT_DONE;
}

static const Option OPTIONS[] = {
    {"where", "CONSTRAINT", "One more constraint, such as 'peak_power_w <= 20'; repeatable",
     INTO(AskOptions, constraints)},
    {"maximize", "EXPRESSION", "An objective in place of the space's", INTO(AskOptions, maximize)},
    {"minimize", "EXPRESSION", "The same", INTO(AskOptions, minimize)},
    {"metric", "NAME", "One more metric to predict; repeatable", INTO(AskOptions, metrics)},
    {"simulate", "N", "For best: recommended designs to simulate; 5, or 0 if that would run a command or plugin",
     INTO(AskOptions, simulate)},
    {"top", "N", "Designs to list; 10 by default, or with --csv all that are within", INTO(AskOptions, top)},
    {"model", "KIND", "As for 'corecast fit'; by default the kind that the search used", INTO(AskOptions, model)},
    {"seed", "N", "The one that drew the study's random designs; by default the last search's", INTO(AskOptions, seed)},
    {"threads", "N", "Threads to learn on; one a core by default", INTO(AskOptions, threads)},
    {"csv", NULL, "Print the designs as CSV", INTO(AskOptions, csv)},
    {"json", NULL, "Print one JSON object", INTO(AskOptions, json)},
    {0},
};

static int run(int argc, char **argv) {
    AskOptions given = {.simulate = NOT_GIVEN, .top = NOT_GIVEN, .seed = NOT_GIVEN};
    Arguments arguments = read_arguments(&ask_command, &given, argc, argv);
    const TextList *operands = &arguments.operands;
    given.operands = names_of(operands, 2);
    int status = operands->count && !arguments.program
                     ? ask(operands->items[0], operands->count > 1 ? operands->items[1] : "effects", &given)
                     : report_usage(&ask_command, "give a study");
    names_free(&given.operands);
    arguments_free(&arguments);
    return status;
}

const Command ask_command = {
    .name = "ask",
    .synopsis = "STUDY [effects | design KEY=VALUE... | best | within 10% | curve KEY] [OPTION...]",
    .summary = "Answer questions on a whole space from a model of a study's results",
    .example = "corecast ask xz.study best --where 'peak_power_w <= 20'",
    .options = OPTIONS,
    .run = run,
};
