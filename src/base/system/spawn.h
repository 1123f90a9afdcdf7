/* Starting another program, with no shell and an empty input, and waiting for it. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* Where a stream of the program goes: a file that is added to, or else a descriptor of ours. */
typedef struct {
    const char *path;
    int descriptor;
} Destination;

typedef struct {
    const char *const *words; /* both end in NULL; the first word is looked for on our own PATH */
    char *const *environment;
    Destination output;
    Destination errors;
    const char *folder; /* NULL for ours */
    bool has_own_group; /* so that it does not get the user's Ctrl-C, and can be killed with its children */
} Spawn;

/* Gives 0, or an errno value. */
int spawn_start(const Spawn *spawn, pid_t *child);
/* Gives the status as waitpid does, or -1 with errno set. */
int spawn_wait(pid_t child);
