/* What the readers of a space's sections share. Errors name the file and line, except space_add_column's. */
#pragma once

#include "study/space/space.h"

enum { MOST_COLUMNS = 1000 };

/* Takes a free parameter over, even if it fails. */
Column *space_add_column(Space *space, const Parameter *parameter, unsigned line, Error *error);

/* These do nothing with a NULL node. Keys and choices end in NULL. */
bool space_check_keys(const Space *space, const YamlNode *mapping, const char *const *keys, Error *error);
bool space_read_choice(const Space *space, const YamlNode *node, const char *const *choices, unsigned *choice,
                       Error *error);
bool space_read_count(const Space *space, const YamlNode *node, uint64_t least, uint64_t most, uint64_t *count,
                      Error *error);
bool space_read_names(const Space *space, const YamlNode *list, Names *names, Error *error);
bool space_read_workloads(const Space *space, const YamlNode *list, Workloads *workloads, Error *error);
/* Visits each KEY: VALUE of a section. */
bool space_visit_settings(const Space *space, const YamlNode *section, YamlVisitor visit, void *context, Error *error);

void workloads_free(Workloads *workloads);
