#define LANES 4
#include "ml/kernels/vectors.h"

#ifdef __aarch64__
#include <arm_neon.h>
#endif

static inline Floats fused_multiply_add(float a, Floats b, Floats c) {
#ifdef __aarch64__
    return (Floats)vfmaq_n_f32((float32x4_t)c, (float32x4_t)b, a);
#else
    return a * b + c;
#endif
}

static inline UnsignedWords low_halves(Int32s pairs) {
    return (UnsignedWords)((Int32s)((UnsignedWords)pairs << 16) >> 16);
}

static inline Int32s add_pair_products(Int32s sums, Int32s a, Int32s b) {
    UnsignedWords high = (UnsignedWords)(a >> 16) * (UnsignedWords)(b >> 16);
    return (Int32s)((UnsignedWords)sums + low_halves(a) * low_halves(b) + high);
}

static inline Halves narrowed(Int32s values, int16_t least) {
    Halves halves;
    for (int i = 0; i < LANES; i++)
        halves[i] = (int16_t)(values[i] < least ? least : values[i] > INT16_MAX ? INT16_MAX : values[i]);
    return halves;
}

#include "ml/kernels/body.h"

const Kernels PORTABLE_KERNELS = KERNELS_NAMED("portable");
