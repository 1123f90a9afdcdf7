#include "simulation/simpoint/simpoint.h"
#include "app/options/command.h"
#include "app/options/output_check.h"
#include "app/output/json_output.h"
#include "app/output/progress.h"
#include "app/output/text_table.h"

extern const Command simpoint_command;

typedef struct {
    const char *prefix;
    uint64_t interval;
    uint64_t most_points;
    uint64_t seed;
    bool writes_vectors;
    bool json;
} SimpointOptions;

static bool show_progress(void *context, double fraction) {
    (void)context;
    progress_show("Profiling", fraction);
    return true;
}

static void print_json(const Profile *profile, const Simpoints *points) {
    json_t *list = json_array();
    for (size_t i = 0; i < points->count; i++) {
        const Simpoint *point = &points->items[i];
        json_array_append_new(list, json_pack("{sI sf sI sI}", "interval", (json_int_t)point->interval, "weight",
                                              point->weight, "start", (json_int_t)point->start, "instructions",
                                              (json_int_t)point->instructions));
    }
    json_print(json_pack("{sI sI sI so}", "points", (json_int_t)points->count, "intervals",
                         (json_int_t)profile->lengths.count, "interval_instructions",
                         (json_int_t)profile->lengths.items[0], "simpoints", list));
}

static void print_table(const Profile *profile, const Simpoints *points) {
    char text[QUANTITY_TEXT];
    printf("%zu of %s intervals stand for the run:\n\n", points->count, format_grouped(profile->lengths.count, text));
    TextTable table = {.columns = 4, .aligns_right = true};
    text_table_add(&table, "interval");
    text_table_add(&table, "weight");
    text_table_add(&table, "start");
    text_table_add(&table, "instructions");
    for (const Simpoint *point = points->items; point < points->items + points->count; point++) {
        text_table_add(&table, format_grouped(point->interval, text));
        snprintf(text, sizeof text, "%.4f", point->weight);
        text_table_add(&table, text);
        text_table_add(&table, format_grouped(point->start, text));
        text_table_add(&table, format_grouped(point->instructions, text));
    }
    text_table_print(&table);
}

static int choose_points(const char *path, const SimpointOptions *options) {
    Error error;
    Profile profile = {.seed = options->seed};
    char *vectors = options->writes_vectors ? format_text("%s.bb", options->prefix) : NULL;
    bool is_done =
        profile_load(&profile, path, options->interval, vectors, (Progress){.report = show_progress}, &error);
    progress_clear();
    Simpoints points = is_done ? simpoints_choose(&profile, options->most_points) : (Simpoints){0};
    is_done = is_done && simpoints_write(&points, options->prefix, &error);
    if (is_done)
        (options->json ? print_json : print_table)(&profile, &points);
    free(points.items);
    free(vectors);
    profile_free(&profile);
    return is_done ? EXIT_DONE : report_error(&error);
}

static bool check_outputs(const SimpointOptions *given, const Arguments *arguments, Error *error) {
    const char *const suffixes[] = {"simpoints", "weights", given->writes_vectors ? "bb" : NULL, NULL};
    bool is_safe = true;
    for (const char *const *suffix = suffixes; *suffix && is_safe; suffix++) {
        char *path = format_text("%s.%s", given->prefix, *suffix);
        is_safe = check_output(path, CONTENT_OTHER, arguments, error);
        free(path);
    }
    return is_safe;
}

static const Option OPTIONS[] = {
    {"output", "PREFIX", "Write PREFIX.simpoints and PREFIX.weights", 'o', INTO(SimpointOptions, prefix)},
    {"interval", "N", "Instructions in an interval; by default a power of ten that gives 100 to 1000 of them",
     INTO(SimpointOptions, interval)},
    {"max-points", "N", "The most points to pick; 30 by default", INTO(SimpointOptions, most_points)},
    {"vectors", NULL, "Write the basic-block vectors too, as PREFIX.bb", INTO(SimpointOptions, writes_vectors)},
    {"seed", "N", "Of the projection and the clustering; 1 by default", INTO(SimpointOptions, seed)},
    {"json", NULL, "Print one JSON object", INTO(SimpointOptions, json)},
    {0},
};

static int simpoint_main(int argc, char **argv) {
    SimpointOptions given = {.most_points = 30, .seed = 1};
    Arguments arguments = read_arguments(&simpoint_command, &given, argc, argv);
    Error error;
    int status;
    if (arguments.operands.count != 1 || arguments.program)
        status = report_usage(&simpoint_command, "give one workload or file of basic-block vectors");
    else if (!given.prefix)
        status = report_usage(&simpoint_command, "-o PREFIX is missing");
    else if (!given.most_points)
        status = report_usage(&simpoint_command, "--max-points must be at least 1");
    else if (!check_outputs(&given, &arguments, &error))
        status = report_error(&error);
    else
        status = choose_points(arguments.operands.items[0], &given);
    arguments_free(&arguments);
    return status;
}

const Command simpoint_command = {
    .name = "simpoint",
    .synopsis = "WORKLOAD-or-FILE.bb -o PREFIX [OPTION...]",
    .summary = "Pick a few intervals that stand for a run, in SimPoint's formats",
    .example = "corecast simpoint xz.rec -o xz --interval 10M",
    .options = OPTIONS,
    .run = simpoint_main,
};
