/* Numbers atomic instructions in the order that they really took effect, by holding a lock from just before each one
 * until its access is reported. An instruction that faults, or makes no access, never lets go; so a thread that has
 * waited long enough takes the lock over. */
#include "base/system/clock.h"
#include "workload/record/plugin/plugin.h"

#include <sched.h>
#include <string.h>

enum { SPINS = 200 };
static const double PATIENCE_SECONDS = 0.05;

static _Atomic bool has_threads;
static _Atomic uint64_t holder; /* a ticket, or 0 */
static _Atomic uint64_t tickets;
static THREAD_LOCAL uint64_t own_ticket;

bool is_x86_prefix(uint8_t byte) {
    static const uint8_t PREFIXES[] = {0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65, 0x66, 0x67, 0xf2, 0xf3};
    return (byte & 0xf0) == 0x40 || memchr(PREFIXES, byte, sizeof PREFIXES);
}

/* A LOCK prefix, or XCHG with memory. */
static bool is_x86_atomic(const uint8_t *bytes, size_t length) {
    size_t at = 0;
    while (at < length && is_x86_prefix(bytes[at]))
        at++;
    return at + 1 < length && (bytes[at] == 0xf0 || ((bytes[at] & 0xfe) == 0x86 && bytes[at + 1] < 0xc0));
}

static Atomicity aarch64_atomicity(uint32_t word) {
    if ((word & 0x3f200c00) == 0x38200000) {
        bool is_ldapr = (word & 0xf000) == 0xc000;
        return is_ldapr ? ATOMIC_LOAD : ATOMIC_WRITE;
    }
    bool is_exclusive_or_ordered = (word & 0x3f000000) == 0x08000000;
    if (!is_exclusive_or_ordered)
        return NOT_ATOMIC;
    bool is_compare_and_swap = word >> 21 & 1 && (word >> 23 & 1 || !(word >> 31));
    return word >> 22 & 1 && !is_compare_and_swap ? ATOMIC_LOAD : ATOMIC_WRITE;
}

static Atomicity riscv_atomicity(uint32_t word) {
    if ((word & 0x7f) != 0x2f)
        return NOT_ATOMIC;
    bool is_load_reserved = word >> 27 == 2;
    return is_load_reserved ? ATOMIC_LOAD : ATOMIC_WRITE;
}

Atomicity atomicity_of(Isa isa, const uint8_t *bytes, size_t length) {
    if (isa == ISA_X86_64)
        return is_x86_atomic(bytes, length) ? ATOMIC_WRITE : NOT_ATOMIC;
    uint32_t word;
    if (length != sizeof word)
        return NOT_ATOMIC;
    memcpy(&word, bytes, sizeof word);
    return isa == ISA_RISCV64 ? riscv_atomicity(word) : aarch64_atomicity(word);
}

void atomics_set_threaded(bool is_threaded) {
    has_threads = is_threaded;
    if (!is_threaded)
        holder = 0;
}

/* Waits until that ticket has let go, or has had its time. */
static void wait_for(uint64_t ticket) {
    for (int spin = 0; spin < SPINS; spin++)
        if (holder != ticket)
            return;
    double deadline = clock_seconds() + PATIENCE_SECONDS;
    while (holder == ticket && clock_seconds() < deadline)
        sched_yield();
    atomic_compare_exchange_strong(&holder, &ticket, 0);
}

static void let_go(void) {
    uint64_t ticket = own_ticket;
    atomic_compare_exchange_strong(&holder, &ticket, 0);
    own_ticket = 0;
}

void before_atomic(unsigned cpu, void *data) {
    (void)cpu;
    (void)data;
    if (!has_threads || shared->is_closed)
        return;
    if (own_ticket)
        let_go();
    pace_atomic();
    own_ticket = ++tickets;
    for (uint64_t other = 0; !atomic_compare_exchange_strong(&holder, &other, own_ticket); other = 0)
        wait_for(other);
}

void after_atomic(size_t instruction, uint64_t address, bool may_write) {
    if (!own_ticket)
        return;
    uint64_t sequence = next_sequence();
    let_go();
    ring_put_event(SYNC_ATOMIC, instruction + 1, sequence, address, may_write);
}
