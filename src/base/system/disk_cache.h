/* Results that can be computed again, kept in $XDG_CACHE_HOME/corecast/computed under one bound on their size.
 *
 * An entry is named by its kind, which is a word, and a hash of everything that its content depends on. Only the build
 * of the program that wrote an entry finds it, so contents need no version. Any number of threads and processes may use
 * the cache at once. Nothing here fails: if the folder cannot be used, entries are simply not found. */
#pragma once

#include "base/bytes.h"

/* Replaces `content`, whose memory it reuses. Gives false if the entry is missing or damaged. */
bool disk_cache_get(const char *kind, uint64_t key, Bytes *content);
/* Compresses it. Beyond the bound, the entries that were least recently got or put are removed. */
void disk_cache_put(const char *kind, uint64_t key, const void *content, size_t size);

/* The same for a file that is too large to hold in memory. It is kept as it is, so it must have checksums of its own.
 * Opening gives a descriptor, or -1. */
int disk_cache_open(const char *kind, uint64_t key);
void disk_cache_put_file(const char *kind, uint64_t key, int descriptor);

/* In bytes: $CORECAST_CACHE_SIZE, or 2 GiB. If it is 0, nothing is kept or found. */
uint64_t disk_cache_bound(void);
/* To be freed. NULL if the user has no home. */
char *disk_cache_folder(void);
/* The bytes that its entries take, from a scan of the folder. */
uint64_t disk_cache_size(void);
