#include "study/method.h"

#include "base/text/nearest.h"

#include <strings.h>

#define METHOD(name) extern const Method name##_method;
EACH_METHOD
#undef METHOD

#define METHOD(name) &name##_method,
static const Method *const METHODS[] = {EACH_METHOD};

const Method *method_at(size_t index) {
    return index < COUNT_OF(METHODS) ? METHODS[index] : NULL;
}

const Method *method_find(const char *name, Error *error) {
    Nearest nearest = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(METHODS); i++) {
        if (strcasecmp(name, METHODS[i]->name) == 0)
            return METHODS[i];
        nearest_offer(&nearest, METHODS[i]->name);
    }
    (void)FAIL_USAGE(error, "unknown method '%.200s'; did you mean '%s'?", name, nearest.best);
    return NULL;
}
