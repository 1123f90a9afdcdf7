/* Linked in place of machine/history/plugin/guard.c, since a library must leave its host's signals, output and exit
 * alone. A component that crashes then does so as any other code of the user's would. */
#include "machine/history/plugin/guard.h"

#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

_Thread_local Guard thread_guard;

void guard_prepare_thread(void) {
    thread_guard.is_ready = true;
}

void guard_fail(const char *format, ...) {
    char what[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    warning("plugin %s: %s %s", thread_guard.path, thread_guard.function, what);
    abort();
}
