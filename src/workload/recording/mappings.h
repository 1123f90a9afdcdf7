/* Which parts of which files a recording's code ran from. */
#pragma once

#include "base/bytes.h"
#include "workload/format.h"

typedef struct {
    CodeRange range;
    char *path;
} Mapping;

/* Starts zeroed. */
typedef ARRAY(Mapping) Mappings;

/* Stores as many as a section holds. */
void mappings_store(const Mappings *mappings, Bytes *content);
/* Fails on content that is not well formed. */
bool mappings_load(Mappings *mappings, Cursor content);
void mappings_free(Mappings *mappings);

/* The same for the same part of the same path, in any process. */
uint64_t mapping_hash(const Mapping *mapping);
/* Gives a descriptor of the file, if it is a regular one; or -1, with errno set. */
int mapping_open(const Mapping *mapping);
/* Of the mapped part, as the file has it now. */
uint32_t mapping_checksum(const Mapping *mapping, int descriptor);
