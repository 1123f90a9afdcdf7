/* Other programs, each in a process group of its own that never outlives it, or corecast, however that ends. */
#pragma once

#include "base/error.h"

#include <stddef.h>

/* A small process that kills the groups still running once corecast is gone. */
typedef struct Warden Warden;

Warden *warden_start(size_t most_at_once, Error *error);
void warden_stop(Warden *warden);

typedef struct {
    char *const *words; /* both end in NULL */
    char *const *environment;
    const char *folder;
    const char *output_path; /* both are added to; the input is empty */
    const char *errors_path;
    double timeout;                 /* in seconds; 0 for none */
    bool (*goes_on)(void *context); /* asked several times a second */
    void *context;
} Process;

typedef struct {
    enum { PROCESS_EXITED, PROCESS_KILLED, PROCESS_TIMED_OUT, PROCESS_STOPPED, PROCESS_NOT_STARTED } how;
    int number; /* the exit status, the signal, or the errno */
} ProcessEnd;

/* From any thread. To end it early, the group is sent SIGTERM, and SIGKILL two seconds later. */
ProcessEnd process_run(const Process *process, Warden *warden);
