#include "ml/kernels/body.h"

const Kernels AVX2_KERNELS = KERNELS_OF_THIS_WIDTH;
