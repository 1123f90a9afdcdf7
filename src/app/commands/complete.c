/* Completes a command line, for the shells' scripts in packaging/. Where it offers nothing, they offer files. */
#include "app/options/command.h"
#include "design/parameters/parameter.h"
#include "design/presets.h"
#include "simulation/settings.h"
#include "study/method.h"

#include <stdio.h>
#include <string.h>

extern const Command complete_command;

typedef struct {
    const Command *command;
    char **words; /* after the command's name and before the last */
    size_t count;
    const char *last;
    const char *rest; /* the end of the last word, which is being completed */
} CommandLine;

/* Prints the whole word. */
static void offer(const CommandLine *line, const char *candidate, size_t length, const char *ending) {
    size_t typed = strlen(line->rest);
    if (typed <= length && strncmp(candidate, line->rest, typed) == 0)
        printf("%.*s%.*s%s\n", (int)(line->rest - line->last), line->last, (int)length, candidate, ending);
}

static void offer_word(const CommandLine *line, const char *word) {
    offer(line, word, strlen(word), "");
}

static void offer_list(const CommandLine *line, const char *const *words) {
    for (; *words; words++)
        offer_word(line, *words);
}

static void offer_parted(const CommandLine *line, const char *words, const char *separator) {
    for (size_t length; *words; words += length + strspn(words + length, separator)) {
        length = strcspn(words, separator);
        offer(line, words, length, "");
    }
}

static void offer_presets(const CommandLine *line) {
    for (const Preset *preset = PRESETS; preset->name; preset++)
        offer_word(line, preset->name);
}

static void offer_settings(CommandLine line) {
    size_t key_length = strcspn(line.rest, "=");
    const char *key = line.rest;
    bool has_key = key[key_length];
    line.rest += has_key ? key_length + 1 : 0;
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        if (!has_key)
            offer(&line, parameter->key, strlen(parameter->key), "=");
        else if (parameter->choices && !strncmp(parameter->key, key, key_length) && !parameter->key[key_length])
            offer_parted(&line, parameter->choices, " ");
    }
}

static void offer_values(const CommandLine *line, const Option *option) {
    if (!strcmp(option->value_name, "CORE"))
        offer_presets(line);
    else if (!strcmp(option->value_name, "KEY=VALUE"))
        offer_settings(*line);
    else if (strchr(option->value_name, '|'))
        offer_parted(line, option->value_name, "|");
    else if (!strcmp(option->name, "sampling"))
        offer_list(line, SAMPLING_NAMES);
    else if (!strcmp(option->name, "estimator"))
        offer_list(line, ESTIMATOR_NAMES);
    else if (!strcmp(option->name, "method"))
        for (size_t i = 0; method_at(i); i++)
            offer_word(line, method_at(i)->name);
}

static void offer_options(CommandLine line, const Option *options) {
    const char *joined = NULL;
    const Option *named = line.last[1] ? find_option(options, line.last, &joined) : NULL;
    if (named && joined && named->kind != OPTION_FLAG) {
        line.rest = joined;
        offer_values(&line, named);
        return;
    }
    offer_word(&line, "--help");
    for (const Option *option = options; option->name; option++) {
        char *word = format_text("--%s", option->name);
        offer_word(&line, word);
        free(word);
    }
}

static void complete_arguments(const CommandLine *line) {
    const Option *options = line->command->options;
    const Option *awaiting = NULL;
    for (size_t i = 0; i < line->count; i++) {
        const char *word = line->words[i];
        const char *joined = NULL;
        bool is_option = !awaiting && word[0] == '-' && word[1];
        if (!awaiting && (!strcmp(word, "--") || (!is_option && line->command->operands_are_program)))
            return;
        const Option *option = is_option ? find_option(options, word, &joined) : NULL;
        awaiting = option && option->kind != OPTION_FLAG && !joined ? option : NULL;
    }
    if (awaiting)
        offer_values(line, awaiting);
    else if (line->last[0] == '-')
        offer_options(*line, options);
    else if (!strncmp(line->command->synopsis, "[CORE", strlen("[CORE")))
        offer_presets(line);
}

static void complete(char **words, size_t count) {
    CommandLine line = {.last = words[count - 1], .rest = words[count - 1]};
    bool wants_command = count == 1 || (count == 2 && !strcmp(words[0], "help"));
    if (count == 1)
        offer_parted(&line, "--help --version help", " ");
    for (const Command *const *command = COMMANDS; *command; command++) {
        if ((*command)->is_unlisted)
            continue;
        if (wants_command) {
            offer_word(&line, (*command)->name);
        } else if (!strcmp(words[0], (*command)->name)) {
            line.command = *command;
            line.words = words + 1;
            line.count = count - 2;
            complete_arguments(&line);
        }
    }
}

static int run(int argc, char **argv) {
    Arguments arguments = read_arguments(&complete_command, NULL, argc, argv);
    arguments_free(&arguments);
    if (arguments.operands.count || !arguments.program || !*arguments.program)
        return report_usage(&complete_command, "give the words after --, the unfinished one last");
    complete(arguments.program, argv + argc - arguments.program);
    return EXIT_DONE;
}

const Command complete_command = {
    .name = "complete",
    .synopsis = "-- WORD...",
    .summary = "List the ways to finish the last word of a command line",
    .example = "corecast complete -- run --core has",
    .options = NO_OPTIONS,
    .is_unlisted = true,
    .run = run,
};
