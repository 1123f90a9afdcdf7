/* Notices a program that prints timings of its own, which would be the emulator's. Values are not recorded, so the sign
 * is indirect: the process reads the clock twice, and then writes text with a digit in it. */
#include "base/system/clock.h"
#include "workload/record/plugin/plugin.h"

#include <ctype.h>
#include <string.h>
#include <sys/uio.h>

enum { BYTES_LOOKED_AT = 4096, PIECES_LOOKED_AT = 16, ESCAPE = 27 };

static _Atomic double first_reading;
static _Atomic bool has_timed;

/* A clock that counts seconds mostly seeds random numbers. It has timed something only if it could have moved. */
void timings_read_clock(bool is_coarse) {
    if (has_timed)
        return;
    double now = clock_seconds();
    if (!first_reading)
        first_reading = now;
    else if (!is_coarse || now - first_reading >= 1)
        has_timed = true;
}

static void on_counter(unsigned cpu, void *data) {
    (void)cpu, (void)data;
    timings_read_clock(false);
}

/* RDTSC and RDTSCP; MRS from CNTPCT, CNTVCT and their self-synchronised forms; RDCYCLE, RDTIME and RDINSTRET. */
static bool reads_counter(const uint8_t *bytes, size_t length) {
    uint32_t word = 0;
    memcpy(&word, bytes, min_u64(length, sizeof word));
    if (shared->emulator.isa == ISA_X86_64)
        return (length == 2 && word == 0x310f) || (length == 3 && word == 0xf9010f);
    if (shared->emulator.isa == ISA_AARCH64)
        return (word & 0xffffff60) == 0xd53be020 || (word & 0xffffff60) == 0xd53be040;
    return (word & 0xffcff07f) == 0xc0002073;
}

/* The GNU C library's loader times itself in every x86-64 program. */
void timings_watch(QemuInstruction *instruction, const uint8_t *bytes, size_t length) {
    if (reads_counter(bytes, length) && !mappings_is_loader(qemu_plugin_insn_vaddr(instruction)))
        qemu_plugin_register_vcpu_insn_exec_cb(instruction, on_counter, QEMU_NO_REGISTERS, NULL);
}

static bool is_watching(void) {
    return has_timed && !shared->prints_timings;
}

void timings_write(uint64_t address, uint64_t size) {
    uint8_t text[BYTES_LOOKED_AT];
    size = min_u64(size, sizeof text);
    if (!is_watching() || !read_guest(address, text, size))
        return;
    bool has_digit = false;
    for (size_t i = 0; i < size; i++) {
        if (iscntrl(text[i]) && !isspace(text[i]) && text[i] != ESCAPE)
            return;
        has_digit |= isdigit(text[i]) != 0;
    }
    if (has_digit)
        shared->prints_timings = true;
}

void timings_writev(uint64_t address, uint64_t count) {
    struct iovec pieces[PIECES_LOOKED_AT];
    count = min_u64(count, PIECES_LOOKED_AT);
    if (is_watching() && read_guest(address, pieces, count * sizeof *pieces))
        for (size_t i = 0; i < count; i++)
            timings_write((uintptr_t)pieces[i].iov_base, pieces[i].iov_len);
}
