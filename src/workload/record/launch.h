/* Replaces this process by QEMU running a program under the plugin. The recorder starts the first program so, and
 * the plugin each later one. */
#pragma once

#include "workload/record/program.h"

#include <limits.h>

/* Plain data, since it lives in shared memory. */
typedef struct {
    Isa isa;
    char qemu[PATH_MAX];
    char plugin[PATH_MAX];
    char memory[PATH_MAX];  /* where the shared memory can be opened */
    char sysroot[PATH_MAX]; /* empty unless the user gave one */
    char cpu[1024];
    int version; /* of QEMU: 100 × major + minor */
    bool reverses_environment;
} Emulator;

/* The plugin is also preloaded into QEMU, by the first variable of its environment, and takes this mark off the
 * variables that had to be hidden from the host's loader. */
#define HIDDEN_MARK '~'

/* Where the program's path is among QEMU's arguments. */
enum { PROGRAM_ARGUMENT = 12 };

/* As in QEMU's and the compilers' names. */
const char *launch_architecture(Isa isa);
/* Whether the program is of the right instruction set and its loader can be found. */
bool launch_check(const Emulator *emulator, const Program *program, Error *error);
/* True where the host will not turn address randomisation off, as under Docker's default rules. */
bool launch_has_random_layout(const Emulator *emulator);
/* Returns only if it fails. */
void launch(const Emulator *emulator, const Program *program, char *const environment[], Error *error);
