/* The misses of a 32 KiB cache as they are stored: in order, and with the instructions that made them. Replacement
 * policies and prefetchers learn from both, and a list of lines has neither. */
#pragma once

#include "base/bytes.h"
#include "workload/checkpoints/profiler.h"

/* Replaces the content. */
void miss_log_store(const LineMisses *misses, Bytes *content);
/* Appends to the misses. Fails if the content is not well formed. */
bool miss_log_load(Cursor content, LineMisses *misses);
