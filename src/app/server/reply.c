#include "app/server/reply.h"

#include "base/text/json.h"

#include <stdio.h>
#include <unistd.h>

static FILE *stream;     /* its lock covers the warnings too */
static json_t *warnings; /* not yet sent; or NULL */

json_t *error_to_json(const char *message) {
    return json_pack("{so}", "error", json_any_text(message));
}

/* It goes to standard error too, which is all that is left of a process that then dies. */
static void keep_warning(const char *message) {
    fprintf(stderr, "%s\n", message);
    flockfile(stream);
    warnings = warnings ? warnings : json_array();
    json_array_append_new(warnings, json_any_text(message));
    funlockfile(stream);
}

void reply_begin(int descriptor) {
    stream = fdopen(descriptor, "w");
    if (!stream)
        _exit(EXIT_FAILURE);
    set_warning_handler(keep_warning);
}

void reply_send(json_t *line) {
    flockfile(stream);
    if (warnings)
        json_object_set_new(line, "warnings", warnings);
    warnings = NULL;
    json_dumpf(line, stream, REPLY_FORMAT);
    fputc('\n', stream);
    fflush(stream);
    funlockfile(stream);
    json_decref(line);
}

void reply_with(json_t *line, const Error *error) {
    reply_send(line ? line : error_to_json(error->message));
}

void reply_end(void) {
    fputc('\0', stream);
    fclose(stream);
}
