/* What the kernel would run for a file: follows #! lines to an ELF program, and reads its header. The plugin uses
 * this too, to follow execve. */
#pragma once

#include "base/error.h"
#include "base/memory.h"
#include "workload/isa/isa.h"

/* Owns its texts. */
typedef ARRAY(char *) Words;

/* Takes the word over. Adding NULL ends the list for execve. */
void words_add(Words *words, char *word);
void words_free(Words *words);

typedef struct {
    Isa isa;
    char *path;
    char *loader;       /* NULL for a static program */
    Words arguments;    /* from argv[0] */
    bool is_privileged; /* set-user-ID or set-group-ID, to someone else */
} Program;

/* Looks along PATH as a shell does. NULL if there is no such program. */
char *program_search(const char *name);
/* Free the program even if this fails. */
bool program_open(Program *program, const char *path, char *const arguments[], Error *error);
void program_free(Program *program);
