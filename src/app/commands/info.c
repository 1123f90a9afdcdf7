#include "app/options/command.h"
#include "app/output/json_output.h"
#include "app/output/progress.h"
#include "base/text/units.h"
#include "workload/workload.h"

#include <inttypes.h>

extern const Command info_command;

typedef struct {
    uint64_t instructions;
    uint64_t unknown;
} Counts;

static void show_progress(double fraction) {
    progress_show("checking", fraction);
}

static void print_json(const WorkloadInfo *info, Counts counts) {
    char fingerprint[32];
    snprintf(fingerprint, sizeof fingerprint, "%016" PRIx64, info->fingerprint);
    json_t *object =
        json_pack("{ss ss sI sI sI sI sI ss}", "format", info->format, "isa", isa_name(info->isa), "instructions",
                  (json_int_t)counts.instructions, "unknown_instructions", (json_int_t)counts.unknown, "threads",
                  (json_int_t)info->threads, "processes", (json_int_t)info->processes, "checkpoints",
                  (json_int_t)info->checkpoints, "fingerprint", fingerprint);
    if (info->program) {
        json_object_set_new(object, "program", json_any_text(info->program));
        json_object_set_new(object, "exit_status", json_integer(info->exit_status));
        json_object_set_new(object, "regions_only", json_boolean(info->is_regions_only));
        json_object_set_new(object, "incomplete", json_boolean(info->is_incomplete));
        json_object_set_new(object, "random_layout", json_boolean(info->has_random_layout));
    }
    json_print(object);
}

static void print_text(const WorkloadInfo *info, Counts counts) {
    char text[QUANTITY_TEXT];
    printf("format           %s\n", info->format);
    if (info->program)
        printf("program          %s (exit status %d)\n", info->program, info->exit_status);
    printf("instruction set  %s\n", isa_name(info->isa));
    printf("instructions     %s%s\n", format_grouped(counts.instructions, text),
           info->is_regions_only ? " (regions of interest only)" : "");
    if (counts.unknown)
        printf("not decoded      %s%s\n", format_grouped(counts.unknown, text),
               info->checkpoints ? " (of those kept)" : "");
    printf("threads          %u%s\n", info->threads, info->is_incomplete ? " (some were not recorded in full)" : "");
    printf("processes        %u\n", info->processes);
    if (info->has_random_layout)
        puts("addresses        randomised by the host, so recording it again will not repeat it");
    printf("checkpoints      %u%s\n", info->checkpoints, info->checkpoints ? " (the rest of the run is not kept)" : "");
}

static int describe(const char *path, bool as_json) {
    Error error;
    Workload *workload = workload_open(path, &error);
    if (!workload)
        return report_error(&error);
    Counts counts;
    bool is_sound = workload_verify(workload, show_progress, &counts.instructions, &counts.unknown, &error);
    progress_clear();
    if (is_sound)
        (as_json ? print_json : print_text)(workload_info(workload), counts);
    workload_close(workload);
    return is_sound ? EXIT_DONE : report_error(&error);
}

typedef struct {
    bool as_json;
} InfoOptions;

static const Option OPTIONS[] = {
    {"json", NULL, "Print one JSON object", INTO(InfoOptions, as_json)},
    {0},
};

static int run(int argc, char **argv) {
    InfoOptions given = {0};
    Arguments arguments = read_arguments(&info_command, &given, argc, argv);
    for (char **word = arguments.program; word && *word; word++)
        *ARRAY_ADD(arguments.operands) = *word;
    int status = arguments.operands.count == 1 ? describe(arguments.operands.items[0], given.as_json)
                                               : report_usage(&info_command, "name one recording or trace");
    arguments_free(&arguments);
    return status;
}

const Command info_command = {
    .name = "info",
    .synopsis = "[--json] WORKLOAD",
    .summary = "Check a recording or trace, and say what it holds",
    .example = "corecast info xz.rec",
    .options = OPTIONS,
    .run = run,
};
