#include "ml/kernels/body.h"

const Kernels PORTABLE_KERNELS = KERNELS_OF_THIS_WIDTH;
