#include "app/output/json_output.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static json_t *warnings;

void json_keep_warning(const char *message) {
    pthread_mutex_lock(&lock);
    warnings = warnings ?: json_array();
    json_array_append_new(warnings, json_any_text(message));
    pthread_mutex_unlock(&lock);
}

void json_print(json_t *value) {
    pthread_mutex_lock(&lock);
    if (warnings)
        json_object_set(value, "warnings", warnings);
    json_dumpf(value, stdout, JSON_REAL_PRECISION(15));
    pthread_mutex_unlock(&lock);
    putchar('\n');
    json_decref(value);
}
