#include "ml/products/products.h"

#include "base/system/host.h"

#include <stdatomic.h>

static const Products *choose(void) {
#ifdef __x86_64__
    VectorLevel level = host_vectors();
    if (level == VECTORS_AVX512 && __builtin_cpu_supports("avx512vnni"))
        return &AVX512_PRODUCTS;
    if (level >= VECTORS_AVX2 && __builtin_cpu_supports("fma"))
        return &AVX2_PRODUCTS;
#endif
    return &PORTABLE_PRODUCTS;
}

const Products *host_products(void) {
    static const Products *_Atomic chosen;
    if (!chosen)
        chosen = choose();
    return chosen;
}
