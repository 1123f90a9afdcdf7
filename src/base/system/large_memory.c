#include "base/system/large_memory.h"

#include <stdint.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20 };

void *allocate_large(size_t count, size_t size) {
    char *memory = allocate(count, size);
    size_t bytes = count * size;
    size_t unaligned = -(uintptr_t)memory % HUGE_PAGE;
    if (bytes >= unaligned + HUGE_PAGE)
        madvise(memory + unaligned, (bytes - unaligned) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    return memory;
}
