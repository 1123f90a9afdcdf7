#define LANES 4
#include "ml/products/vectors.h"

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

#include "ml/products/body.h"

const Products PORTABLE_PRODUCTS = {"portable", multiply, multiply_fixed};
