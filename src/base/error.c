#include "base/error.h"

#include "base/hash.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { REMEMBERED_WARNINGS = 64 };

static pthread_mutex_t warning_lock = PTHREAD_MUTEX_INITIALIZER;
static WarningHandler warning_handler;
static uint64_t recent_warnings[REMEMBERED_WARNINGS];
static size_t warning_count;

void error_set(Error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->is_usage = false;
}

void error_locate(Error *error, const char *format, ...) {
    Error cause = *error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    size_t length = strlen(error->message);
    int room = (int)(sizeof error->message - length);
    if (room > 3)
        snprintf(error->message + length, room, ": %.*s", room - 3, cause.message);
}

WarningHandler set_warning_handler(WarningHandler handler) {
    WarningHandler previous = warning_handler;
    warning_handler = handler;
    memset(recent_warnings, 0, sizeof recent_warnings);
    return previous;
}

static bool is_new_warning(const char *message) {
    uint64_t hash = hash_bytes(message, strlen(message), 0);
    for (size_t i = 0; i < REMEMBERED_WARNINGS; i++)
        if (recent_warnings[i] == hash)
            return false;
    recent_warnings[warning_count++ % REMEMBERED_WARNINGS] = hash;
    return true;
}

void warning(const char *format, ...) {
    char message[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    pthread_mutex_lock(&warning_lock);
    if (warning_handler && is_new_warning(message))
        warning_handler(message);
    pthread_mutex_unlock(&warning_lock);
}
