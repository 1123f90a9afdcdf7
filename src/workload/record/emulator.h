/* Finds QEMU and the plugin, and checks that they suit each other. */
#pragma once

#include "workload/record/launch.h"

/* Fills in all but the memory's path. `cpu` and `sysroot` may be NULL. */
bool emulator_find(Emulator *emulator, Isa isa, const char *cpu, const char *sysroot, Error *error);
