/* The AVX-512 kernels, with SIMDe's portable versions of their instructions. */
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512/dpwssd.h>
#include <simde/x86/avx512/fmadd.h>
#include <simde/x86/avx512/max.h>
#include <simde/x86/avx512/min.h>
#include <simde/x86/avx512/set1.h>

#define AVX512_KERNELS EMULATED_KERNELS
#include "ml/kernels/avx512.c"
