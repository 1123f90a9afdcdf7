#include "base/system/host.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20, PREPARED_HEAP = 6 * HUGE_PAGE };
enum { KEPT_ALLOCATION_BYTES = 32 << 20, KEPT_FREE_BYTES = 256 << 20 };

void host_prepare_heap(void) {
    mallopt(M_MMAP_THRESHOLD, KEPT_ALLOCATION_BYTES);
    mallopt(M_TRIM_THRESHOLD, KEPT_FREE_BYTES);
    char *room = malloc(PREPARED_HEAP);
    if (!room)
        return;
    size_t to_boundary = -(uintptr_t)room % HUGE_PAGE;
    madvise(room + to_boundary, PREPARED_HEAP - HUGE_PAGE, MADV_HUGEPAGE);
    /* What lies before the first huge page is set aside, untouched, for as long as the program runs. */
    static void *volatile passed_over;
    passed_over = realloc(room, to_boundary + 1);
    (void)passed_over;
}

static VectorLevel widest_vectors(void) {
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2"))
        return VECTORS_PORTABLE;
    return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") ? VECTORS_AVX512 : VECTORS_AVX2;
#else
    return VECTORS_PORTABLE;
#endif
}

VectorLevel host_vectors(void) {
    const char *wanted = getenv("CORECAST_VECTORS");
    VectorLevel widest = widest_vectors();
    if (wanted && strcmp(wanted, "portable") == 0)
        return VECTORS_PORTABLE;
    if (wanted && strcmp(wanted, "avx2") == 0 && widest > VECTORS_AVX2)
        return VECTORS_AVX2;
    return widest;
}
