/* The single changes that could speed a design up: one size or count doubled, the strongest predictor, or a prefetcher
 * for a cache that has none. */
#pragma once

#include "base/memory.h"
#include "design/cause.h"
#include "design/config.h"

typedef struct {
    const Parameter *parameter;
    char from[SETTING_TEXT];
    char to[SETTING_TEXT];
    CauseSet relieves; /* the causes that it may shorten, directly or not */
} Remedy;

typedef ARRAY(Remedy) Remedies;

/* Only those that give a legal design, and only for parts that it has. `given` is not yet resolved, but can be. */
Remedies list_remedies(const Config *given);
/* The resolved design that one more --set would give. */
bool remedy_apply(const Remedy *remedy, const Config *given, Config *resolved, Error *error);
/* Such as "enlarge core.rob (now 128)"; to be freed. */
char *remedy_text(const Remedy *remedy);
