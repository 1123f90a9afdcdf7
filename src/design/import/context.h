/* What the importers share. Both of gem5's formats and ChampSim's are read into Jansson objects, and the accessors
 * hide how they differ. Any of them takes a NULL object. The first fault is kept, so importers need not check. */
#pragma once

#include "base/memory.h"
#include "design/config.h"

#include <jansson.h>

typedef struct {
    Config *config;
    json_t *objects; /* gem5's, each under its path */
    ARRAY(char *) notes;
    Error error;
    bool has_failed;
} CoreImport;

void import_fail(CoreImport *import, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Adds to the list of what is not modelled. */
void import_note(CoreImport *import, const char *format, ...) __attribute__((format(printf, 2, 3)));

void import_set(CoreImport *import, const char *key, const char *format, ...) __attribute__((format(printf, 3, 4)));
void import_set_number(CoreImport *import, const char *key, double value);
/* The same for the key GROUP.NAME. */
void import_set_in(CoreImport *import, const char *group, const char *name, double value);

/* A number, a boolean, or text that is one (with a size's unit, if any); of a list, the first. */
double import_number(CoreImport *import, const json_t *object, const char *key, double fallback);
/* Text; of a list, the first; of a port, its peer. "" if there is none. */
const char *import_text(const json_t *object, const char *key);
/* The object that is there, or that a gem5 path there names; of a list, the first. Or NULL. */
json_t *import_child(const CoreImport *import, const json_t *object, const char *key);
/* All such objects, as a new array. */
json_t *import_children(const CoreImport *import, const json_t *object, const char *key);

/* Whether a gem5 object's type contains the text. */
bool import_type_has(const json_t *object, const char *part);

void import_gem5(CoreImport *import);
void import_gem5_memory(CoreImport *import, const json_t *cpu, double cycle_ticks);
void import_champsim(CoreImport *import, const json_t *root);

/* Of a gem5 object's clock domain. A tick is taken to be a picosecond. */
double gem5_period(CoreImport *import, const json_t *object);
