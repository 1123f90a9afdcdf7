/* Allocation that does not return when memory runs out. Sizes that come from users' files are checked before they
 * get here. Everything is released with free(). */
#pragma once

#include <stddef.h>
#include <stdlib.h>

#define NEVER_NULL __attribute__((returns_nonnull, warn_unused_result))

/* Zeroed. */
NEVER_NULL void *allocate(size_t count, size_t size);
/* Zeroed, and starting on a cache line. */
NEVER_NULL void *allocate_aligned(size_t count, size_t size);
NEVER_NULL void *reallocate(void *memory, size_t count, size_t size);
/* Makes room for `needed` items, doubling as it goes. New items are zeroed. */
NEVER_NULL void *grow(void *items, size_t *capacity, size_t needed, size_t size);

NEVER_NULL char *copy_text(const char *text);
NEVER_NULL char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A growable array. It starts zeroed; free its items when done. */
#define ARRAY(Type)      \
    struct {             \
        Type *items;     \
        size_t count;    \
        size_t capacity; \
    }

#define ARRAY_RESERVE(array, needed) \
    ((array).items = grow((array).items, &(array).capacity, needed, sizeof *(array).items))

/* Adds an item and gives its address. */
#define ARRAY_ADD(array) (ARRAY_RESERVE(array, (array).count + 1), &(array).items[(array).count++])

/* What happens when memory.h cannot allocate: the handler may end the process, and else it warns and aborts. */

void set_out_of_memory_handler(void (*handler)(void));

/* As allocate(), but asks for huge pages if it is large: faulting in small ones can take longer than filling them. */
NEVER_NULL void *allocate_large(size_t count, size_t size);
