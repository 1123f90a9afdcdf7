/* The vectors that the kernels are written in. The including file says how many LANES of 32 bits they have. */
#pragma once

#include <stdint.h>

typedef float Floats __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int32_t Int32s __attribute__((vector_size(4 * LANES), aligned(2), may_alias));
typedef uint32_t UnsignedWords __attribute__((vector_size(4 * LANES)));
typedef int16_t Halves __attribute__((vector_size(2 * LANES), aligned(2), may_alias));
typedef int32_t Pair __attribute__((aligned(2), may_alias));
typedef double Doubles __attribute__((vector_size(4 * LANES), aligned(8), may_alias));
typedef int64_t DoubleBits __attribute__((vector_size(4 * LANES)));

enum { DOUBLES = LANES / 2 };

#define DOUBLES_AT(address) (*(Doubles *)(address))
#define FLOATS_AT(address) (*(Floats *)(address))
#define UNROLLED _Pragma("GCC unroll 16")
