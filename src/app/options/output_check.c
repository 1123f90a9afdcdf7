#include "app/options/output_check.h"

#include "base/system/atomic_file.h"
#include "base/system/file_identity.h"
#include "design/core_file.h"
#include "design/design_files.h"
#include "design/overrides.h"
#include "workload/record/program.h"

#include <string.h>

/* The command reports what is wrong with a core or a setting when it loads them. A pipe can be read only then. */
static void add_option_inputs(Paths *inputs, const Option *option, const char *value) {
    Config config;
    Error ignored;
    struct stat status;
    config_init(&config);
    if (strcmp(option->value_name, "FILE") == 0) {
        paths_add(inputs, value);
    } else if (strcmp(option->value_name, "KEY=VALUE") == 0) {
        config_override(&config, &value, 1, &ignored);
    } else if (strcmp(option->value_name, "CORE") == 0 && stat(value, &status) == 0 && S_ISREG(status.st_mode)) {
        add_core_files(inputs, value);
        config_load(&config, value, &ignored);
    }
    add_plugin_files(inputs, &config);
}

static bool is_input(const char *path, bool is_earlier_output, const Arguments *arguments) {
    Paths inputs = {0};
    paths_add(&inputs, "/dev/stdin");
    for (size_t i = 0; i < arguments->operands.count; i++)
        paths_add(&inputs, arguments->operands.items[i]);
    for (const Option *option = arguments->options; option->name; option++) {
        const char **text = option->kind == OPTION_TEXT ? option_value(arguments, option) : NULL;
        const TextList *list = option->kind == OPTION_LIST ? option_value(arguments, option) : NULL;
        if (text && *text && !option->writes)
            add_option_inputs(&inputs, option, *text);
        for (size_t i = 0; list && i < list->count; i++)
            add_option_inputs(&inputs, option, list->items[i]);
    }
    /* A program's arguments need not be files, and `record -o sort -- bench sort` must work a second time. */
    for (char **word = arguments->program; word && *word && !is_earlier_output; word++)
        paths_add(&inputs, *word);
    bool is_found = false;
    for (size_t i = 0; i < inputs.count; i++)
        is_found |= is_same_file(path, inputs.items[i]);
    paths_free(&inputs);
    return is_found;
}

static bool is_program(const char *path, char **words) {
    char *program = words && *words ? program_search(*words) : NULL;
    bool is_same = program && is_same_file(path, program);
    free(program);
    return is_same;
}

bool check_output(const char *path, FileContent content, const Arguments *arguments, Error *error) {
    FileContent old;
    if (!file_content(path, &old, error))
        return false;
    bool is_kept_work = old > CONTENT_OTHER;
    if (is_kept_work && old != content)
        return FAIL_USAGE(error, "%s: the output would replace the %s with a file of another kind; choose another name",
                          path, file_content_name(old));
    if (is_program(path, arguments->program))
        return FAIL_USAGE(error, "%s: the output would replace the program itself; choose another name", path);
    if (old != CONTENT_NONE && is_input(path, is_kept_work, arguments))
        return FAIL_USAGE(error, "%s: the output would replace an input; choose another name", path);
    AtomicFile trial;
    if (!atomic_file_open(&trial, path, error))
        return false;
    atomic_file_discard(&trial);
    return true;
}
