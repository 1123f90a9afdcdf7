/* The commands, and how each one describes its options. */
#pragma once

#include "base/error.h"
#include "base/memory.h"
#include "workload/file_content.h"

#include <stdint.h>

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

typedef ARRAY(const char *) TextList;

/* One long option. Exactly one of the four destinations is set, and gives the option its type. */
typedef struct {
    const char *name;
    const char *value_name; /* as the help shows it */
    const char *help;
    char letter;
    FileContent writes; /* set if the text names an output file, which is then checked (output_check.h) */
    bool *flag;
    const char **text;
    uint64_t *count; /* takes 100M and 1e9 */
    TextList *list;  /* repeatable */
} Option;

typedef struct {
    TextList operands;
    char **program; /* what follows "--", ending in NULL; or NULL */
} Arguments;

typedef struct {
    const char *name;
    const char *synopsis; /* after the name */
    const char *summary;
    const char *example;
    bool operands_are_program; /* the first operand ends the options, as "--" does */
    bool is_unlisted;          /* the build or a shell runs it, and people do not */
    int (*run)(int argc, char **argv);
} Command;

/* In order of name, ending in NULL. */
extern const Command *const COMMANDS[];

/* Reads argv, whose first word is the command's name, into the options' destinations. The options end in a zeroed
 * one. On --help, wrong usage or a refused output it prints and exits. The caller frees the operands' items and those
 * of each list. */
Arguments parse_arguments(const Command *command, const Option *options, int argc, char **argv);

/* Shows `visit` the command's options, without running it. So parse_arguments must be the first thing that it does. */
void visit_options(const Command *command, void (*visit)(const Option *options, void *context), void *context);
/* Finds the option that a word names, and any value joined to it: "--name=VALUE" or "-nVALUE". */
const Option *find_option(const Option *options, const char *word, const char **value);

/* Both print to standard error and give the exit status. */
int report_error(const Error *error);
int report_usage(const Command *command, const char *format, ...) __attribute__((format(printf, 2, 3)));
