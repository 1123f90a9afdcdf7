/* The commands, and how each one describes its options. */
#pragma once

#include "base/error.h"
#include "base/memory.h"
#include "workload/file_content.h"

#include <stddef.h>
#include <stdint.h>

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

typedef ARRAY(const char *) TextList;

typedef enum {
    OPTION_FLAG,
    OPTION_TEXT,
    OPTION_COUNT, /* takes 100M and 1e9 */
    OPTION_LIST,  /* repeatable */
} OptionKind;

/* One long option. Its value goes into a member of the command's own struct, which INTO names. */
typedef struct {
    const char *name;
    const char *value_name; /* as the help shows it */
    const char *help;
    char letter;
    FileContent writes; /* set if the text names an output file, which is then checked (output_check.h) */
    OptionKind kind;
    size_t offset;
} Option;

/* The member's type gives the option its kind, and a member of any other type does not compile. */
/* clang-format off */
#define INTO(Struct, member) \
    .offset = offsetof(Struct, member), \
    .kind = _Generic(((Struct *)0)->member, bool: OPTION_FLAG, const char *: OPTION_TEXT, uint64_t: OPTION_COUNT, \
                     TextList: OPTION_LIST)
/* clang-format on */

typedef struct {
    const char *name;
    const char *synopsis; /* after the name */
    const char *summary;
    const char *example;
    const Option *options;     /* ending in a zeroed one */
    bool operands_are_program; /* the first operand ends the options, as "--" does */
    bool is_unlisted;          /* the build or a shell runs it, and people do not */
    int (*run)(int argc, char **argv);
} Command;

/* In order of name, ending in NULL. */
extern const Command *const COMMANDS[];

extern const Option NO_OPTIONS[];

/* A command line, once it is read. */
typedef struct {
    const Option *options;
    void *values; /* the command's own struct */
    TextList operands;
    char **program; /* what follows "--", ending in NULL; or NULL */
} Arguments;

/* Reads argv, whose first word is the command's name. `values` is the struct that the command's options name, with
 * their defaults in it. On --help, wrong usage or a refused output it prints and exits. */
Arguments read_arguments(const Command *command, void *values, int argc, char **argv);
/* Frees the operands, and the lists among the values. */
void arguments_free(Arguments *arguments);
/* The member that holds the option's value, of the type that goes with the option's kind. */
void *option_value(const Arguments *arguments, const Option *option);

/* Finds the option that a word names, and any value joined to it: "--name=VALUE" or "-nVALUE". */
const Option *find_option(const Option *options, const char *word, const char **value);

/* Finds an option's text among the names, which end in NULL. A NULL text leaves the choice alone. */
bool read_choice(const char *option, const char *text, const char *const *names, unsigned *choice, Error *error);

/* Both print to standard error and give the exit status. */
int report_error(const Error *error);
int report_usage(const Command *command, const char *format, ...) __attribute__((format(printf, 2, 3)));
