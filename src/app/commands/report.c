#include "app/server/report.h"
#include "app/options/command.h"

extern const Command report_command;

static int write_report(const char *study, const TextList *metrics, size_t threads, const char *output) {
    Names names = {0};
    for (size_t i = 0; i < metrics->count; i++)
        names_add(&names, metrics->items[i]);
    Error error;
    bool is_written = report_write(study, &names, threads, output, &error);
    names_free(&names);
    return is_written ? EXIT_DONE : report_error(&error);
}

typedef struct {
    const char *output;
    TextList metrics;
    uint64_t threads;
} ReportOptions;

static const Option OPTIONS[] = {
    {"output", "FILE", "The HTML file to write", 'o', INTO(ReportOptions, output), .writes = CONTENT_OTHER},
    {"metric", "NAME", "One more metric to predict, and to keep of a large study; repeatable",
     INTO(ReportOptions, metrics)},
    {"threads", "N", "Threads to learn on; one a core by default", INTO(ReportOptions, threads)},
    {0},
};

static int run(int argc, char **argv) {
    ReportOptions given = {0};
    Arguments arguments = read_arguments(&report_command, &given, argc, argv);
    int status = arguments.operands.count == 1 && !arguments.program && given.output
                     ? write_report(arguments.operands.items[0], &given.metrics, given.threads, given.output)
                     : report_usage(&report_command, "give one study, and -o FILE.html");
    arguments_free(&arguments);
    return status;
}

const Command report_command = {
    .name = "report",
    .synopsis = "STUDY -o FILE.html [--metric NAME]...",
    .summary = "Write a study's plots as one HTML file that works offline",
    .example = "corecast report xz.study -o xz.html",
    .options = OPTIONS,
    .run = run,
};
