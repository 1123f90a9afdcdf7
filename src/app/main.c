#include "app/options/command.h"
#include "app/output/json_output.h"
#include "app/output/progress.h"
#include "base/memory.h"
#include "base/system/host.h"
#include "base/text/nearest.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

/* The build defines EACH_COMMAND, with one COMMAND(name) for each command_name.c. */
#define COMMAND(name) extern const Command name##_command;
EACH_COMMAND
#undef COMMAND

#define COMMAND(name) &name##_command,
const Command *const COMMANDS[] = {EACH_COMMAND NULL};

static void print_warning(const char *message) {
    progress_clear();
    fprintf(stderr, "corecast: warning: %s\n", message);
    json_keep_warning(message);
}

/* Other threads may still be running, so nothing is unwound. What is stored is whole at any moment. */
static void end_for_lack_of_memory(void) {
    progress_clear();
    fputs("corecast: out of memory; try fewer --threads, smaller structures, or a higher 'ulimit -v'\n", stderr);
    _Exit(EXIT_FAILED);
}

static void print_commands(FILE *stream) {
    fputs("corecast tells you which processor to build for your own programs.\n\n"
          "Usage: corecast COMMAND [OPTION...]\n\n",
          stream);
    for (const Command *const *command = COMMANDS; *command; command++)
        if (!(*command)->is_unlisted)
            fprintf(stream, "  %-9s %s\n", (*command)->name, (*command)->summary);
    fputs("\n'corecast COMMAND --help' gives a command's options and an example.\n", stream);
}

static int dispatch(int argc, char **argv) {
    if (!strcmp(argv[0], "help") && argc > 1 && argv[1][0] != '-')
        return dispatch(2, (char *[]){argv[1], "--help", NULL});
    if (!strcmp(argv[0], "--help") || !strcmp(argv[0], "-h") || !strcmp(argv[0], "help")) {
        print_commands(stdout);
        return EXIT_DONE;
    }
    if (!strcmp(argv[0], "--version") || !strcmp(argv[0], "-V") || !strcmp(argv[0], "version")) {
        puts("corecast " CORECAST_VERSION);
        return EXIT_DONE;
    }
    Nearest nearest = {.typed = argv[0]};
    nearest_offer(&nearest, "help");
    for (const Command *const *command = COMMANDS; *command; command++) {
        if (!strcmp(argv[0], (*command)->name))
            return (*command)->run(argc, argv);
        if (!(*command)->is_unlisted)
            nearest_offer(&nearest, (*command)->name);
    }
    fprintf(stderr, "corecast: unknown command '%s'; did you mean '%s'?\n", argv[0], nearest.best);
    return EXIT_USAGE;
}

int main(int argc, char **argv) {
    if (argc < 2) {
        print_commands(stderr);
        return EXIT_USAGE;
    }
    host_prepare_heap();
    set_warning_handler(print_warning);
    set_out_of_memory_handler(end_for_lack_of_memory);
    int status = dispatch(argc - 1, argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fprintf(stderr, "corecast: cannot write the output: %s\n", strerror(errno));
        return EXIT_FAILED;
    }
    return status;
}
