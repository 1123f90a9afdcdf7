#include "study/evaluator.h"

#include <string.h>

void facts_add(Facts *facts, const char *name, const char *value, bool may_be_absent) {
    *ARRAY_ADD(*facts) = (Fact){copy_text(name), copy_text(value), may_be_absent};
}

void facts_free(Facts *facts) {
    for (size_t i = 0; i < facts->count; i++) {
        free(facts->items[i].name);
        free(facts->items[i].value);
    }
    free(facts->items);
    names_free(&facts->warnings);
    *facts = (Facts){0};
}

static const char *find_value(const Facts *facts, const char *name) {
    for (size_t i = 0; i < facts->count; i++)
        if (strcmp(facts->items[i].name, name) == 0)
            return facts->items[i].value;
    return NULL;
}

static bool fact_agrees(const Fact *fact, const Facts *then, const Facts *now, Error *error) {
    const char *before = find_value(then, fact->name);
    const char *after = find_value(now, fact->name);
    if (before && after ? strcmp(before, after) == 0 : fact->may_be_absent)
        return true;
    return FAIL(error, "%s was %s and is now %s", fact->name, before ? before : "at its default",
                after ? after : "at its default");
}

bool facts_agree(const Facts *then, const Facts *now, Error *error) {
    for (size_t i = 0; i < now->count; i++)
        if (!fact_agrees(&now->items[i], then, now, error))
            return false;
    for (size_t i = 0; i < then->count; i++)
        if (!fact_agrees(&then->items[i], then, now, error))
            return false;
    return true;
}
