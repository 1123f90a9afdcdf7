#include "app/options/command.h"

#include "app/options/output_check.h"
#include "app/output/progress.h"
#include "base/text/nearest.h"
#include "base/text/units.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const Option NO_OPTIONS[] = {{0}};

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

static void print_help(const Command *command) {
    printf("Usage: corecast %s %s\n\n%s.\n\n", command->name, command->synopsis, command->summary);
    for (const Option *option = command->options; option->name; option++) {
        char letter[8] = "";
        char left[64];
        if (option->letter)
            snprintf(letter, sizeof letter, "-%c, ", option->letter);
        snprintf(left, sizeof left, "%s--%s %s", letter, option->name,
                 option->kind == OPTION_FLAG ? "" : option->value_name);
        printf("  %-24s %s\n", left, option->help);
    }
    printf("%sExample:\n  %s\n", command->options->name ? "\n" : "", command->example);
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

static int report_unknown_option(const Command *command, const char *word) {
    Nearest nearest = {.typed = word + strspn(word, "-")};
    nearest_offer(&nearest, "help");
    for (const Option *option = command->options; option->name; option++)
        nearest_offer(&nearest, option->name);
    return report_usage(command, "unknown option '%s'; did you mean --%s?", word, nearest.best);
}

void *option_value(const Arguments *arguments, const Option *option) {
    return (char *)arguments->values + option->offset;
}

static void store_value(const Command *command, const Option *option, const char *text, void *value) {
    Error error;
    if (option->kind == OPTION_TEXT)
        *(const char **)value = text;
    else if (option->kind == OPTION_LIST)
        *ARRAY_ADD(*(TextList *)value) = text;
    else if (!parse_count(text, value, &error))
        exit(report_usage(command, "--%s: %s", option->name, error.message));
}

/* Gives the number of words used. */
static int take_option(const Command *command, const Arguments *arguments, char **words) {
    if (!strcmp(words[0], "--help") || !strcmp(words[0], "-h")) {
        print_help(command);
        exit(EXIT_DONE);
    }
    const char *joined = NULL;
    const Option *option = find_option(command->options, words[0], &joined);
    if (!option)
        exit(report_unknown_option(command, words[0]));
    void *value = option_value(arguments, option);
    if (option->kind == OPTION_FLAG) {
        if (joined)
            exit(report_usage(command, "--%s takes no value", option->name));
        *(bool *)value = true;
        return 1;
    }
    if (!joined && !words[1])
        exit(report_usage(command, "--%s needs a value", option->name));
    store_value(command, option, joined ? joined : words[1], value);
    return joined ? 1 : 2;
}

Arguments read_arguments(const Command *command, void *values, int argc, char **argv) {
    Arguments arguments = {.options = command->options, .values = values};
    for (int at = 1; at < argc && !arguments.program;) {
        const char *word = argv[at];
        if (!strcmp(word, "--"))
            arguments.program = argv + at + 1;
        else if (word[0] == '-' && word[1])
            at += take_option(command, &arguments, argv + at);
        else if (command->operands_are_program)
            arguments.program = argv + at;
        else
            *ARRAY_ADD(arguments.operands) = argv[at++];
    }
    for (const Option *option = command->options; option->name; option++) {
        const char *output = option->writes ? *(const char **)option_value(&arguments, option) : NULL;
        Error error;
        if (output && !check_output(output, option->writes, &arguments, &error))
            exit(report_error(&error));
    }
    return arguments;
}

bool read_choice(const char *option, const char *text, const char *const *names, unsigned *choice, Error *error) {
    char known[128] = "";
    for (unsigned i = 0; text && names[i]; i++) {
        if (strcasecmp(text, names[i]) == 0) {
            *choice = i;
            return true;
        }
        snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", i ? ", " : "", names[i]);
    }
    return !text || FAIL_USAGE(error, "--%s: '%s' is none of %s", option, text, known);
}

void arguments_free(Arguments *arguments) {
    for (const Option *option = arguments->options; option->name; option++)
        if (option->kind == OPTION_LIST)
            free(((TextList *)option_value(arguments, option))->items);
    free(arguments->operands.items);
}
