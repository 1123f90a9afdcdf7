/* Lays a failure inside a user's plugin at its door. A plugin shares our memory, so after one has gone wrong nothing
 * can be trusted to unwind: this is the one place below cli/ that prints and ends the process, with status 1. */
#pragma once

#include "base/numbers.h"

#include <stddef.h>

typedef struct {
    const char *volatile path; /* NULL outside plugins */
    const char *volatile function;
    bool is_ready;
} Guard;

extern _Thread_local Guard thread_guard;

void guard_prepare_thread(void);

/* Both texts must last as long as the process. */
static inline void guard_enter(const char *path, const char *function) {
    if (UNLIKELY(!thread_guard.is_ready))
        guard_prepare_thread();
    thread_guard.function = function;
    thread_guard.path = path;
}

static inline void guard_leave(void) {
    thread_guard.path = NULL;
}

/* Before guard_leave. The text goes on from the function's name: "returned ...". */
_Noreturn void guard_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
