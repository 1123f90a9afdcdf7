/* The classes of µop, for people. */
#pragma once

#include "workload/isa/uop.h"

extern const char *const OP_CLASS_NAMES[OP_COUNT];
