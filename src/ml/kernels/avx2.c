#ifdef __x86_64__
#define LANES 8
#include "ml/kernels/vectors.h"

#include <immintrin.h>

static inline Floats fused_multiply_add(float a, Floats b, Floats c) {
    return (Floats)_mm256_fmadd_ps(_mm256_set1_ps(a), (__m256)b, (__m256)c);
}

static inline Int32s add_pair_products(Int32s sums, Int32s a, Int32s b) {
    return (Int32s)_mm256_add_epi32((__m256i)sums, _mm256_madd_epi16((__m256i)a, (__m256i)b));
}

static inline Halves narrowed(Int32s values, int16_t least) {
    __m256i all = (__m256i)values;
    __m128i halves = _mm_packs_epi32(_mm256_castsi256_si128(all), _mm256_extracti128_si256(all, 1));
    return (Halves)_mm_max_epi16(halves, _mm_set1_epi16(least));
}

#include "ml/kernels/body.h"

const Kernels AVX2_KERNELS = KERNELS_NAMED("avx2");
#endif
