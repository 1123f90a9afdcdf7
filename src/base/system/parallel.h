/* Work spread over the host's cores. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { MOST_THREADS = 4096 };

/* The cores that this process may run on. */
size_t host_cores(void);

/* Returning false lets the calls under way finish, and starts no more. */
typedef bool (*ParallelTask)(void *context, size_t index);

/* Calls the task for each index below `count`, starting them in order, on the caller's thread and up to `threads` - 1
 * others; 0 threads means host_cores(). Gives whether every call returned true. */
bool parallel_for(size_t count, size_t threads, ParallelTask task, void *context);
