/* The vectors that the products are written in. The including file says how many LANES they have. */
#pragma once

#include <stdint.h>

typedef float Floats __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int32_t Int32s __attribute__((vector_size(4 * LANES), aligned(2), may_alias));
typedef uint32_t UnsignedWords __attribute__((vector_size(4 * LANES)));
typedef int16_t Halves __attribute__((vector_size(2 * LANES), aligned(2), may_alias));
typedef int32_t Pair __attribute__((aligned(2), may_alias));
