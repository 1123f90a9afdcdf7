#include "study/store/export.h"
#include "app/options/command.h"

extern const Command export_command;

static int export_study(const char *path) {
    Error error;
    Store *store = store_open_to_read(path, &error);
    if (!store)
        return report_error(&error);
    bool is_exported = export_csv(store, stdout, &error);
    store_close(store);
    return is_exported ? EXIT_DONE : report_error(&error);
}

static int run(int argc, char **argv) {
    Arguments arguments = read_arguments(&export_command, NULL, argc, argv);
    int status = arguments.operands.count == 1 && !arguments.program ? export_study(arguments.operands.items[0])
                                                                     : report_usage(&export_command, "give one study");
    arguments_free(&arguments);
    return status;
}

const Command export_command = {
    .name = "export",
    .synopsis = "STUDY",
    .summary = "Write a study's results as CSV",
    .example = "corecast export xz.study > xz.csv",
    .options = NO_OPTIONS,
    .run = run,
};
