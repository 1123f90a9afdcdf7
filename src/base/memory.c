#include "base/memory.h"

#include "base/error.h"
#include "base/numbers.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64 };

static void (*out_of_memory_handler)(void);

void set_out_of_memory_handler(void (*handler)(void)) {
    out_of_memory_handler = handler;
}

static void *checked(void *memory) {
    if (!memory) {
        if (out_of_memory_handler)
            out_of_memory_handler();
        warning("out of memory");
        abort();
    }
    return memory;
}

void *allocate(size_t count, size_t size) {
    return checked(calloc(max_u64(count, 1), size));
}

void *allocate_aligned(size_t count, size_t size) {
    size_t bytes = divide_up(max_u64(count * size, 1), CACHE_LINE) * CACHE_LINE;
    return memset(checked(aligned_alloc(CACHE_LINE, bytes)), 0, bytes);
}

void *reallocate(void *memory, size_t count, size_t size) {
    return checked(reallocarray(memory, max_u64(count, 1), size));
}

void *grow(void *items, size_t *capacity, size_t needed, size_t size) {
    if (items && needed <= *capacity)
        return items;
    size_t larger = max_u64(max_u64(needed, 8), *capacity * 2);
    /* Fresh memory is zero already, and the part of it that is never used then costs nothing. */
    char *grown = allocate(larger, size);
    if (items)
        memcpy(grown, items, *capacity * size);
    free(items);
    *capacity = larger;
    return grown;
}

char *copy_text(const char *text) {
    return checked(strdup(text));
}

char *format_text(const char *format, ...) {
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return checked(length < 0 ? NULL : text);
}

enum { HUGE_PAGE = 2 << 20 };

void *allocate_large(size_t count, size_t size) {
    char *memory = allocate(count, size);
    size_t bytes = count * size;
    size_t unaligned = -(uintptr_t)memory % HUGE_PAGE;
    if (bytes >= unaligned + HUGE_PAGE)
        madvise(memory + unaligned, (bytes - unaligned) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    return memory;
}
