/* The man page, from the commands' own descriptions of themselves. The build runs this. */
#include "app/options/command.h"
#include "base/numbers.h"

#include <stdio.h>
#include <string.h>

extern const Command manual_command;

typedef struct {
    const char *term;
    const char *meaning;
} ManualEntry;

static const char DESCRIPTION[] =
    "corecast records an unmodified Linux program, simulates it on a detailed processor, and searches a space of "
    "designs for the best. Results go to standard output, and progress and warnings to standard error.";

static const ManualEntry TERMS[] = {
    {"WORKLOAD", "A recording, or a ChampSim trace, plain or compressed."},
    {"CORE", "A preset's name, a YAML file, a gem5 config.ini or config.json, or a ChampSim configuration."},
    {"N", "A count, such as 2000, 100M or 1e9."},
    {"KEY=VALUE", "A parameter, with units as people type them: l2.size=1MiB, clock=3.5GHz, memory.latency=80ns."},
};

static const ManualEntry STATUSES[] = {
    {"0", "Done."},
    {"1", "Failed."},
    {"2", "Wrong usage."},
    {"any", "From record: the recorded program's own, or 128 + N if signal N ended it."},
};

static const ManualEntry VARIABLES[] = {
    {"CC", "The compiler of your own components; cc by default."},
    {"CORECAST_CACHE_SIZE", "The most that cached checkpoints may take on disk; 2GiB by default, and 0 to keep none."},
    {"CORECAST_VECTORS", "portable or avx2, to use narrower vectors than the host has. Results do not change."},
    {"CORECAST_QEMU",
     "The folder of the qemu-x86_64, qemu-aarch64 and qemu-riscv64 that record. Without it, those that "
     "were built with corecast are used, or else those on the PATH."},
    {"TMPDIR", "Where temporary files go; /tmp by default."},
    {"XDG_CACHE_HOME", "What can be made again, such as warmed checkpoints and compiled components, is kept in its "
                       "folder corecast; ~/.cache by default."},
};

static void print_escaped(const char *text) {
    for (const char *at = text; *at; at++) {
        if (at == text || at[-1] == '\n') {
            at += strspn(at, " ");
            fputs("\\&", stdout);
        }
        const char *escape = *at == '-' ? "\\-" : *at == '\\' ? "\\e" : *at == '\'' ? "\\(aq" : NULL;
        if (escape)
            fputs(escape, stdout);
        else
            putchar(*at);
    }
}

static void print_between(const char *before, const char *text, const char *after) {
    fputs(before, stdout);
    print_escaped(text);
    fputs(after, stdout);
}

static void print_entries(const ManualEntry *entries, size_t count) {
    for (size_t i = 0; i < count; i++) {
        print_between(".TP\n\\fI", entries[i].term, "\\fR\n");
        print_between("", entries[i].meaning, "\n");
    }
}

static void print_options(const Option *options) {
    for (const Option *option = options; option->name; option++) {
        puts(".TP");
        if (option->letter)
            printf("\\fB\\-%c\\fR, ", option->letter);
        print_between("\\fB\\-\\-", option->name, "\\fR");
        if (option->kind != OPTION_FLAG)
            print_between(" \\fI", option->value_name, "\\fR");
        print_between("\n", option->help, "\n");
    }
}

static void print_command(const Command *command) {
    printf(".SS %s\n.nf\ncorecast %s ", command->name, command->name);
    print_between("", command->synopsis, "\n.fi\n");
    print_between(".PP\n", command->summary, ".\n");
    print_options(command->options);
    print_between(".PP\nExample:\n.RS\n.nf\n", command->example, "\n.fi\n.RE\n");
}

static int run(int argc, char **argv) {
    free(read_arguments(&manual_command, NULL, argc, argv).operands.items);
    puts(".TH CORECAST 1 \"\" \"corecast " CORECAST_VERSION "\" \"User Commands\"\n.nh\n.ad l\n"
         ".SH NAME\ncorecast \\- tell which processor to build for your own programs\n"
         ".SH SYNOPSIS\n.B corecast\n.I COMMAND\n.RI [ OPTION ...]\n.br\n.B corecast \\-\\-help | \\-\\-version");
    print_between(".SH DESCRIPTION\n", DESCRIPTION, "\n");
    print_entries(TERMS, COUNT_OF(TERMS));
    puts(".SH COMMANDS");
    for (const Command *const *command = COMMANDS; *command; command++)
        if (!(*command)->is_unlisted)
            print_command(*command);
    puts(".SH EXIT STATUS");
    print_entries(STATUSES, COUNT_OF(STATUSES));
    puts(".SH ENVIRONMENT");
    print_entries(VARIABLES, COUNT_OF(VARIABLES));
    puts(".SH SEE ALSO\nThe manual and examples, in\n.I share/doc/corecast\nunder the installation's prefix. "
         "Start with\n.IR docs/guides/tutorial.md .");
    return EXIT_DONE;
}

const Command manual_command = {
    .name = "manual",
    .synopsis = "",
    .summary = "Write the man page",
    .example = "corecast manual | man -l -",
    .options = NO_OPTIONS,
    .is_unlisted = true,
    .run = run,
};
