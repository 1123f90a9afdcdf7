/* Only multiply_fixed needs VNNI. The tests compile this a second time over SIMDe, so that it is checked on any host.
 */
#if defined __x86_64__ || defined SIMDE_ENABLE_NATIVE_ALIASES
#define LANES 16
#include "ml/kernels/vectors.h"

#ifndef SIMDE_ENABLE_NATIVE_ALIASES
#include <immintrin.h>
#endif

static inline Floats fused_multiply_add(float a, Floats b, Floats c) {
    return (Floats)_mm512_fmadd_ps(_mm512_set1_ps(a), (__m512)b, (__m512)c);
}

static inline Int32s add_pair_products(Int32s sums, Int32s a, Int32s b) {
    return (Int32s)_mm512_dpwssd_epi32((__m512i)sums, (__m512i)a, (__m512i)b);
}

static inline Halves narrowed(Int32s values, int16_t least) {
    __m512i raised = _mm512_max_epi32((__m512i)values, _mm512_set1_epi32(least));
    return __builtin_convertvector((Int32s)_mm512_min_epi32(raised, _mm512_set1_epi32(INT16_MAX)), Halves);
}

#include "ml/kernels/body.h"

const Kernels AVX512_KERNELS = KERNELS_NAMED("avx512");
#endif
