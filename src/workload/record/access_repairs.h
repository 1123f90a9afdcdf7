/* Corrections of the memory accesses that QEMU reports. */
#pragma once

#include "workload/isa/isa.h"
#include "workload/record/thread_encoder.h"

/* QEMU hides the address of Arm's DC ZVA. Code that uses it stores up to the first whole line and zeroes on from
 * there, so each is taken to clear the line in which the thread's previous store ended. */

bool zeroes_line(Isa isa, const uint8_t *bytes, size_t length);
/* Where the thread's latest store, before the given access of the step under way, ended. */
uint64_t end_of_last_store(const Code *code, const ThreadEncoder *thread, size_t access);
/* Adds their stores to the step under way, which is of the given block. */
void add_zeroed_lines(const Code *code, ThreadEncoder *thread, uint32_t block);

/* When QEMU delivers a signal to an x86-64 program, it may report its own saving of the vector registers as accesses
 * of an instruction in the block that was interrupted. */

/* Takes any such accesses off the step under way, which is of the given x86-64 block. */
void drop_signal_frame(const Code *code, ThreadEncoder *thread, uint32_t block);
