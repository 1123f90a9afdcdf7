/* What results depend on besides the design: workloads, base core, window, version. A study holds one set of them. */
#pragma once

#include "base/error.h"
#include "base/names.h"

typedef struct {
    char *name; /* reads as the subject of a sentence */
    char *value;
    bool may_be_absent; /* as a plugin may, when a space gains or loses it */
} Fact;

#define CRITICAL_PATH_FACT "the version of the critical path's causes"

/* An ARRAY, with more. */
typedef struct {
    Fact *items;
    size_t count, capacity;
    Names warnings; /* about the workloads; they are kept with the results, but never compared */
} Facts;

/* Copies the texts. */
void facts_add(Facts *facts, const char *name, const char *value, bool may_be_absent);
void facts_free(Facts *facts);

/* The error names the first that differs. */
bool facts_agree(const Facts *then, const Facts *now, Error *error);
