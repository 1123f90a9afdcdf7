#pragma once

#include "ml/kernels/kernels.h"
