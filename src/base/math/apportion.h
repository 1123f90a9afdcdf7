/* Sharing out a whole number. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Scales the values so that they sum to `total` exactly, each within 1 of its due. False if they are all zero. */
bool apportion(uint64_t *values, size_t count, uint64_t total);
