#include "study/method.h"

#include "base/text/nearest.h"

#include <strings.h>

#define METHOD(name) extern const Method name##_methods[];
EACH_METHOD
#undef METHOD

#define METHOD(name) name##_methods,
static const Method *const TABLES[] = {EACH_METHOD};

const Method *method_at(size_t index) {
    for (size_t table = 0; table < COUNT_OF(TABLES); table++)
        for (const Method *method = TABLES[table]; method->name; method++)
            if (index-- == 0)
                return method;
    return NULL;
}

const Method *method_find(const char *name, Error *error) {
    Nearest nearest = {.typed = name};
    const Method *method;
    for (size_t i = 0; (method = method_at(i)); i++) {
        if (strcasecmp(name, method->name) == 0)
            return method;
        nearest_offer(&nearest, method->name);
    }
    (void)FAIL_USAGE(error, "unknown method '%.200s'; did you mean '%s'?", name, nearest.best);
    return NULL;
}
