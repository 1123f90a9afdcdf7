#include "app/options/command.h"

#include "app/options/output_check.h"
#include "app/output/progress.h"
#include "base/text/nearest.h"
#include "base/text/units.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    void (*visit)(const Option *options, void *context);
    void *context;
    jmp_buf back;
} OptionVisit;

static OptionVisit *pending_visit;

int report_error(const Error *error) {
    progress_clear();
    fprintf(stderr, "corecast: %s\n", error->message);
    return error->is_usage ? EXIT_USAGE : EXIT_FAILED;
}

int report_usage(const Command *command, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "corecast %s: ", command->name);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fprintf(stderr, "\nUsage: corecast %s %s\n", command->name, command->synopsis);
    return EXIT_USAGE;
}

static void print_help(const Command *command, const Option *options) {
    printf("Usage: corecast %s %s\n\n%s.\n\n", command->name, command->synopsis, command->summary);
    for (const Option *option = options; option->name; option++) {
        char letter[8] = "";
        char left[64];
        if (option->letter)
            snprintf(letter, sizeof letter, "-%c, ", option->letter);
        snprintf(left, sizeof left, "%s--%s %s", letter, option->name, option->flag ? "" : option->value_name);
        printf("  %-24s %s\n", left, option->help);
    }
    printf("%sExample:\n  %s\n", options->name ? "\n" : "", command->example);
}

const Option *find_option(const Option *options, const char *word, const char **value) {
    size_t length = strcspn(word, "=");
    for (const Option *option = options; option->name; option++) {
        if (word[1] == option->letter) {
            *value = word[2] ? word + 2 : NULL;
            return option;
        }
        if (word[1] == '-' && strlen(option->name) == length - 2 && !strncmp(word + 2, option->name, length - 2)) {
            *value = word[length] ? word + length + 1 : NULL;
            return option;
        }
    }
    return NULL;
}

static int report_unknown_option(const Command *command, const Option *options, const char *word) {
    Nearest nearest = {.typed = word + strspn(word, "-")};
    nearest_offer(&nearest, "help");
    for (const Option *option = options; option->name; option++)
        nearest_offer(&nearest, option->name);
    return report_usage(command, "unknown option '%s'; did you mean --%s?", word, nearest.best);
}

static void store_value(const Command *command, const Option *option, const char *value) {
    Error error;
    if (option->text)
        *option->text = value;
    else if (option->list)
        *ARRAY_ADD(*option->list) = value;
    else if (!parse_count(value, option->count, &error))
        exit(report_usage(command, "--%s: %s", option->name, error.message));
}

/* Gives the number of words used. */
static int take_option(const Command *command, const Option *options, char **words) {
    if (!strcmp(words[0], "--help") || !strcmp(words[0], "-h")) {
        print_help(command, options);
        exit(EXIT_DONE);
    }
    const char *joined = NULL;
    const Option *option = find_option(options, words[0], &joined);
    if (!option)
        exit(report_unknown_option(command, options, words[0]));
    if (option->flag) {
        if (joined)
            exit(report_usage(command, "--%s takes no value", option->name));
        *option->flag = true;
        return 1;
    }
    if (!joined && !words[1])
        exit(report_usage(command, "--%s needs a value", option->name));
    store_value(command, option, joined ? joined : words[1]);
    return joined ? 1 : 2;
}

/* A command's options point into its own frame, so they exist only while it runs. */
void visit_options(const Command *command, void (*visit)(const Option *options, void *context), void *context) {
    OptionVisit request = {.visit = visit, .context = context};
    pending_visit = &request;
    if (!setjmp(request.back))
        command->run(1, (char *[]){(char *)command->name, NULL});
    pending_visit = NULL;
}

Arguments parse_arguments(const Command *command, const Option *options, int argc, char **argv) {
    if (pending_visit) {
        pending_visit->visit(options, pending_visit->context);
        longjmp(pending_visit->back, 1);
    }
    Arguments arguments = {0};
    for (int at = 1; at < argc && !arguments.program;) {
        const char *word = argv[at];
        if (!strcmp(word, "--"))
            arguments.program = argv + at + 1;
        else if (word[0] == '-' && word[1])
            at += take_option(command, options, argv + at);
        else if (command->operands_are_program)
            arguments.program = argv + at;
        else
            *ARRAY_ADD(arguments.operands) = argv[at++];
    }
    Error error;
    for (const Option *option = options; option->name; option++)
        if (option->writes && *option->text &&
            !check_output(*option->text, option->writes, options, &arguments, &error))
            exit(report_error(&error));
    return arguments;
}
