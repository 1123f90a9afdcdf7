/* Corrections of the memory accesses that QEMU reports. */
#pragma once

#include "workload/isa/isa.h"
#include "workload/record/thread_encoder.h"

/* When QEMU delivers a signal to an x86-64 program, it may report its own saving of the vector registers as accesses
 * of an instruction in the block that was interrupted. */

/* Takes any such accesses off the step under way, which is of the given x86-64 block. */
void drop_signal_frame(const Code *code, ThreadEncoder *thread, uint32_t block);
