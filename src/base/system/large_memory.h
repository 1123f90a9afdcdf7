#pragma once

#include "base/memory.h"

/* As allocate(), but asks for huge pages if it is large: faulting in small ones can take longer than filling them. */
NEVER_NULL void *allocate_large(size_t count, size_t size);
