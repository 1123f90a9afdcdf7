/* QEMU hides the address of Arm's DC ZVA. Code that uses it stores up to the first whole line and zeroes on from
 * there, so each is taken to clear the line in which the thread's previous store ended. */
#pragma once

#include "workload/isa/isa.h"
#include "workload/record/thread_encoder.h"

bool zeroes_line(Isa isa, const uint8_t *bytes, size_t length);
/* Where the thread's latest store, before the given access of the step under way, ended. */
uint64_t end_of_last_store(const Code *code, const ThreadEncoder *thread, size_t access);
/* Adds their stores to the step under way, which is of the given block. */
void add_zeroed_lines(const Code *code, ThreadEncoder *thread, uint32_t block);
