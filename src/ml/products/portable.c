#define LANES 4
#include "ml/products/vectors.h"

static inline UnsignedWords low_halves(Words pairs) {
    return (UnsignedWords)((Words)((UnsignedWords)pairs << 16) >> 16);
}

static inline Words add_pair_products(Words sums, Words a, Words b) {
    UnsignedWords high = (UnsignedWords)(a >> 16) * (UnsignedWords)(b >> 16);
    return (Words)((UnsignedWords)sums + low_halves(a) * low_halves(b) + high);
}

static inline Halves narrowed(Words values, int16_t least) {
    Halves halves;
    for (int i = 0; i < LANES; i++)
        halves[i] = (int16_t)(values[i] < least ? least : values[i] > INT16_MAX ? INT16_MAX : values[i]);
    return halves;
}

#include "ml/products/body.h"

const Products PORTABLE_PRODUCTS = {"portable", multiply, multiply_fixed};
