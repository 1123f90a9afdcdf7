#include "ml/kernels/kernels.h"

#include "base/system/host.h"

#include <stdatomic.h>

const Kernels *host_kernels(void) {
    static const Kernels *const BY_LEVEL[] = {
        [VECTORS_PORTABLE] = &PORTABLE_KERNELS, [VECTORS_AVX2] = &AVX2_KERNELS, [VECTORS_AVX512] = &AVX512_KERNELS};
    static const Kernels *_Atomic chosen;
    if (!chosen)
        chosen = BY_LEVEL[host_vectors()];
    return chosen;
}
