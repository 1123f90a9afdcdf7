/* The system calls that order threads, start and end programs, mark regions, or tell of timings. */
#include "corecast/region.h"
#include "workload/record/plugin/plugin.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/wait.h>
#include <time.h>

typedef struct {
    int64_t clone, fork, vfork, execve, execveat, exit, exit_group, wait4, futex, close, set_robust_list, rseq;
    int64_t waitid, write, writev, clock_gettime, gettimeofday, times, getrusage, time;
} CallNumbers;

enum { NO_SUCH_CALL = -2, CLONE3_CALL = 435, IO_URING_SETUP_CALL = 425 };

static const CallNumbers X86_CALLS = {56,  57,  58,  59, 322, 60,  231, 61,  202, 3,
                                      273, 334, 247, 1,  20,  228, 96,  100, 98,  201};
static const CallNumbers GENERIC_CALLS = {220, NO_SUCH_CALL, NO_SUCH_CALL, 221, 281, 93,  94,  260, 98,  57,
                                          99,  293,          95,           64,  66,  113, 169, 153, 165, NO_SUCH_CALL};

/* Calls that never wait for another thread, by their x86-64 and their generic numbers. */
static const struct {
    int64_t x86, generic;
} PROMPT_CALLS[] = {
    {9, 222},   /* mmap */
    {10, 226},  /* mprotect */
    {11, 215},  /* munmap */
    {12, 214},  /* brk */
    {13, 134},  /* rt_sigaction */
    {14, 135},  /* rt_sigprocmask */
    {25, 216},  /* mremap */
    {28, 233},  /* madvise */
    {39, 172},  /* getpid */
    {131, 132}, /* sigaltstack */
    {186, 178}, /* gettid */
    {203, 122}, /* sched_setaffinity */
    {204, 123}, /* sched_getaffinity */
    {273, 99},  /* set_robust_list */
    {334, 293}, /* rseq */
    {435, 435}, /* clone3 */
};

/* QEMU's result for a call that a signal made it put off; the guest then makes it again. */
enum { QEMU_RESTART = -512 };

/* From a call's entry, for its return. */
static THREAD_LOCAL uint64_t entry_sequence;
static THREAD_LOCAL uint64_t entry_address;
static THREAD_LOCAL bool is_forking;
static THREAD_LOCAL int64_t previous_call;

static const CallNumbers *call_numbers(void) {
    return shared->emulator.isa == ISA_X86_64 ? &X86_CALLS : &GENERIC_CALLS;
}

static void put_event(SyncKind kind, uint64_t address, uint64_t value) {
    ring_put_event(kind, 0, next_sequence(), address, value);
}

static uint32_t region_after(uint32_t region, uint64_t marker) {
    if (marker == CORECAST_REGION_BEGIN)
        return min_u64(max_u64(region, REGION_OUTSIDE) + 1, REGION_MASK);
    return marker == CORECAST_REGION_END && region > REGION_OUTSIDE ? region - 1 : region;
}

static void mark_region(uint64_t marker) {
    shared->may_skim = false;
    skim_stop();
    uint32_t region = shared->region;
    while (!atomic_compare_exchange_weak(&shared->region, &region, region_after(region, marker))) {
    }
}

static bool is_clone(int64_t number) {
    const CallNumbers *calls = call_numbers();
    return number == calls->clone || number == calls->fork || number == calls->vfork;
}

static bool is_prompt(int64_t number) {
    for (size_t i = 0; i < COUNT_OF(PROMPT_CALLS); i++)
        if (number == (call_numbers() == &X86_CALLS ? PROMPT_CALLS[i].x86 : PROMPT_CALLS[i].generic))
            return true;
    return is_clone(number);
}

/* Leaves out what the C library tries at every start, and does without. */
static void note_lacking_call(int64_t number) {
    const CallNumbers *calls = call_numbers();
    if (number == calls->set_robust_list || (number == calls->rseq && previous_call == calls->set_robust_list))
        return;
    shared->lacking_call = number == calls->rseq           ? LACKS_RSEQ
                           : number == CLONE3_CALL         ? LACKS_CLONE3
                           : number == IO_URING_SETUP_CALL ? LACKS_IO_URING
                                                           : (int32_t)number;
}

static void enter_clone(uint64_t flags, uint64_t exit_futex) {
    int32_t fallen_back_from = LACKS_CLONE3;
    atomic_compare_exchange_strong(&shared->lacking_call, &fallen_back_from, 0);
    skim_stop();
    shared->threads_expected++;
    entry_sequence = next_sequence();
    entry_address = flags & CLONE_THREAD && flags & CLONE_CHILD_CLEARTID ? exit_futex : 0;
    is_forking = !(flags & CLONE_THREAD);
    if (is_forking) {
        shared->unborn++;
    } else {
        atomics_set_threaded(true);
        pace_create_thread();
    }
}

static void leave_clone(int64_t result) {
    if (result > 0)
        ring_put_event(SYNC_CREATE, 0, entry_sequence, entry_address, result);
    if (result < 0)
        shared->threads_expected--;
    if (result < 0 && is_forking)
        shared->unborn--;
}

static void watch_for_timings(int64_t number, const uint64_t *a) {
    const CallNumbers *calls = call_numbers();
    if (number == calls->write)
        timings_write(a[1], a[2]);
    else if (number == calls->writev)
        timings_writev(a[1], a[2]);
    else if (number == calls->clock_gettime)
        timings_read_clock(a[0] == CLOCK_REALTIME_COARSE);
    else if (number == calls->gettimeofday || number == calls->times || number == calls->getrusage ||
             number == calls->time)
        timings_read_clock(number == calls->time);
}

/* Until the child has ended: a child that was only stopped could be skimming still. */
static bool waits_for_child(int64_t number, const uint64_t *a) {
    const CallNumbers *calls = call_numbers();
    uint64_t options = number == calls->wait4 ? a[2] : a[3];
    return (number == calls->wait4 || number == calls->waitid) && !(options & (WNOHANG | WSTOPPED));
}

void on_system_call(int64_t number, const uint64_t a[QEMU_CALL_ARGUMENTS]) {
    const CallNumbers *calls = call_numbers();
    if (number != calls->futex && !is_prompt(number))
        pace_call(number == calls->exit);
    if (!is_prompt(number))
        skim_before_slow_call(waits_for_child(number, a));
    if (number == calls->futex) {
        entry_address = a[0];
        put_event(SYNC_FUTEX, a[0], (uint32_t)a[1] | a[2] << 32);
        pace_futex(a[0], (int)a[1], a[2]);
    } else if (is_clone(number)) {
        enter_clone(number == calls->clone ? a[0] : 0, calls == &X86_CALLS ? a[3] : a[4]);
    } else if (number == calls->exit || number == calls->exit_group) {
        skim_stop();
        put_event(SYNC_EXIT, 0, number == calls->exit_group);
        if (number == calls->exit_group || gettid() == getpid())
            process_exit((uint8_t)a[0]);
    } else if (number == calls->wait4 || number == calls->waitid) {
        entry_address = number == calls->wait4 ? a[1] : a[2];
    } else if (number == calls->execve) {
        exec_follow(AT_FDCWD, a[0], a[1], a[2]);
    } else if (number == calls->execveat) {
        exec_follow((int)a[0], a[1], a[2], a[3]);
    } else if (number == calls->close && (int64_t)a[0] == -1 && a[1] == CORECAST_REGION_MARK) {
        mark_region(a[2]);
    } else {
        watch_for_timings(number, a);
    }
}

void on_system_return(int64_t number, int64_t result) {
    const CallNumbers *calls = call_numbers();
    skim_after_call();
    pace_return();
    if (result == -ENOSYS)
        note_lacking_call(number);
    previous_call = number;
    if (number == calls->futex) {
        put_event(SYNC_FUTEX_RETURN, entry_address, result == QEMU_RESTART ? -EINTR : result);
    } else if (is_clone(number)) {
        leave_clone(result);
    } else if (number == calls->wait4 && result > 0) {
        put_event(SYNC_REAP, 0, result);
        process_after_wait4(result, entry_address);
    } else if (number == calls->waitid && result == 0) {
        process_after_waitid(entry_address);
    } else if (number == calls->execve || number == calls->execveat) {
        exec_failed();
    }
}
