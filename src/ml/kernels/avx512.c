#include "ml/kernels/body.h"

const Kernels AVX512_KERNELS = KERNELS_OF_THIS_WIDTH;
