/* Failures and warnings. Nothing below cli/ prints: a function that can fail fills an Error and returns false or
 * NULL, and warnings go to a handler that the caller installs. */
#pragma once

#include <stdbool.h>

typedef struct {
    char message[2048];
    bool is_usage; /* the command line is at fault, rather than a file or the machine */
} Error;

void error_set(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Puts "PLACE: " before the message. */
void error_locate(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* For `return FAIL(error, ...)`. They are macros so that static analysis sees the result. */
#define FAIL(error, ...) (error_set(error, __VA_ARGS__), false)
#define FAIL_USAGE(error, ...) (error_set(error, __VA_ARGS__), (error)->is_usage = true, false)
#define FAIL_AT(error, ...) (error_locate(error, __VA_ARGS__), false)

typedef void (*WarningHandler)(const char *message);

/* Gives the previous handler. The new one hears even what that one has heard already. */
WarningHandler set_warning_handler(WarningHandler handler);

/* Safe from any thread. A message equal to a recent one is dropped, so that a sweep says it once. */
void warning(const char *format, ...) __attribute__((format(printf, 1, 2)));
