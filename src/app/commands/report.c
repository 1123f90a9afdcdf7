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

static int run(int argc, char **argv) {
    const char *output = NULL;
    TextList metrics = {0};
    uint64_t threads = 0;
    const Option options[] = {
        {"output", "FILE", "The HTML file to write", 'o', .text = &output, .writes = CONTENT_OTHER},
        {"metric", "NAME", "One more metric to predict, and to keep of a large study; repeatable", .list = &metrics},
        {"threads", "N", "Threads to learn on; one a core by default", .count = &threads},
        {0},
    };
    Arguments arguments = parse_arguments(&report_command, options, argc, argv);
    int status = arguments.operands.count == 1 && !arguments.program && output
                     ? write_report(arguments.operands.items[0], &metrics, threads, output)
                     : report_usage(&report_command, "give one study, and -o FILE.html");
    free(arguments.operands.items);
    free(metrics.items);
    return status;
}

const Command report_command = {
    .name = "report",
    .synopsis = "STUDY -o FILE.html [--metric NAME]...",
    .summary = "Write a study's plots as one HTML file that works offline",
    .example = "corecast report xz.study -o xz.html",
    .run = run,
};
