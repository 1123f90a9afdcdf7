#include "ml/kernels/kernels.h"

#include "base/system/host.h"

#include <stdatomic.h>

static const Kernels *choose(void) {
#ifdef __x86_64__
    VectorLevel level = host_vectors();
    if (level == VECTORS_AVX512)
        return &AVX512_KERNELS;
    if (level >= VECTORS_AVX2 && __builtin_cpu_supports("fma"))
        return &AVX2_KERNELS;
#endif
    return &PORTABLE_KERNELS;
}

const Kernels *host_kernels(void) {
    static const Kernels *_Atomic chosen;
    if (!chosen)
        chosen = choose();
    return chosen;
}

const Kernels *host_fixed_kernels(void) {
#ifdef __x86_64__
    if (host_kernels() == &AVX512_KERNELS && !__builtin_cpu_supports("avx512vnni"))
        return &AVX2_KERNELS;
#endif
    return host_kernels();
}
