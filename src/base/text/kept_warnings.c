#include "base/text/kept_warnings.h"

#include "base/error.h"
#include "base/text/json.h"

#include <stdlib.h>

static json_t *kept;
static WarningHandler outer;

static void keep(const char *message) {
    json_array_append_new(kept, json_any_text(message));
    if (outer)
        outer(message);
}

void warnings_keep_in(json_t *texts) {
    kept = texts;
    outer = set_warning_handler(keep);
}

void warnings_stop_keeping(void) {
    set_warning_handler(outer);
}

void warnings_raise_again(const json_t *texts) {
    for (size_t i = 0; i < json_array_size(texts); i++) {
        char *message = text_from_json(json_array_get(texts, i));
        if (message)
            warning("%s", message);
        free(message);
    }
}
