/* The memory that the recorder shares with the plugin in every recorded process. It is sparse: only what is touched
 * takes room. Whatever a thread has written is here the moment that it is written, so however the thread ends,
 * nothing is lost but its last list of skimmed steps, which no checkpoint would have measured. */
#pragma once

#include "workload/checkpoints/strata.h"
#include "workload/format.h"
#include "workload/record/launch.h"

#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    RING_WORDS = 1 << 17,
    MAX_RINGS = 4096, /* threads alive at once */
    MAX_SHARED_BLOCKS = 1 << 24,
    BLOCK_BUCKETS = 1 << 18,
    TEXT_BYTES = 1 << 30,
    MAX_NOTES = 64,
    MAX_MAPPINGS = 1 << 18,
    MAX_PROCESSES = 1 << 20, /* whose endings are known */
};

/* A ring holds 64-bit words. An access has a direction in the top two bits; any other word has zero there.
 *   access: direction:2 instruction:11 log2(size):3 address:48
 *   block:  WORD_BLOCK:8 region:24 number:32
 *   event:  WORD_EVENT:8 region:24 instructions:16 kind:16, then its sequence number, address and value
 *   tick:   WORD_TICK:8 sequence:56
 *   unit:   WORD_UNIT:8 is_skimmed:24 number:32, where a skimmed unit starts or ends; the next block's number, or 0
 *   waiting: WORD_WAITING:8 is_waiting:56, before and after a wait for a child
 *   steps:  WORD_STEPS:8 count:56, then the numbers of that many skimmed blocks, two to a word
 *   uses:   WORD_USES:8 count:56, then each use of a line and its instruction's address
 * An event's `instructions` are those of its block up to its cause, or zero for all of them. */
enum { ACCESS_LOADS = 1, ACCESS_STORES = 2 };
enum { DIRECTION_SHIFT = 62, INSTRUCTION_SHIFT = 51, SIZE_SHIFT = 48, TYPE_SHIFT = 56, REGION_SHIFT = 32 };
enum { INSTRUCTION_MASK = 0x7ff, SIZE_MASK = 7, REGION_MASK = 0xffffff };
enum { WORD_BLOCK = 1, WORD_EVENT = 2, WORD_TICK = 3, WORD_STEPS = 4, WORD_USES = 5, WORD_UNIT = 6, WORD_WAITING = 7 };
enum { IS_SKIMMED_SHIFT = 32 };
enum { LIST_WORDS = 256, MOST_SKIMMED_STEPS = 2 * LIST_WORDS, MOST_SKIMMED_USES = LIST_WORDS / 2 };
enum { EVENT_WORDS = 4, EVENT_INSTRUCTIONS_SHIFT = 16 };

/* Values above these mean inside a region, one more for each level of nesting. */
enum { REGION_NONE_YET = 0, REGION_OUTSIDE = 1 };

/* An older QEMU shows more instructions than run, and only the recorder can tell which. */
static inline bool blocks_are_exact(const Emulator *emulator) {
    enum { FIRST_KNOWN_TO_BE_EXACT = 1000 };
    return emulator->version >= FIRST_KNOWN_TO_BE_EXACT;
}

/* A futex on which one side sleeps until the other has work, or room, for it. */
typedef _Atomic uint32_t Bell;

typedef enum { RING_FREE, RING_CLAIMED, RING_OPEN } RingState;

/* One thread writes it, and the recorder reads it. Both counts only rise. */
typedef struct {
    _Alignas(64) _Atomic uint64_t written;
    uint64_t limit; /* the writer may go this far before it looks at `read` again */
    _Alignas(64) _Atomic uint64_t read;
    Bell has_room;
    _Atomic uint32_t state;
    _Atomic bool is_skimming; /* or has skimmed steps that the recorder may not have taken */
    uint32_t process;
    pthread_mutex_t life; /* robust, and held by the writer for as long as it lives */
    _Alignas(64) uint64_t words[RING_WORDS];
} SharedRing;

typedef struct {
    uint64_t pc;
    uint32_t text;           /* where its instructions' lengths are, and after them their bytes */
    uint32_t next_in_bucket; /* block numbers start at 1 */
    uint32_t instructions;
    uint32_t size; /* of the lengths and the bytes */
} SharedBlock;

typedef struct {
    CodeRange range;
    uint32_t path; /* where it is in the text */
    uint32_t path_length;
} SharedMapping;

/* A process that runs another program has exited, with 0; that program is a new process with the same id. */
typedef enum { PROCESS_RUNNING, PROCESS_EXITED, PROCESS_KILLED } ProcessState;

typedef struct {
    _Atomic int32_t id;
    _Atomic uint32_t state;
    _Atomic uint32_t cause; /* its exit status, or its signal */
    char name[sizeof(FailedProcesses){0}.name];
} SharedProcess;

/* Why a child was not recorded. */
typedef struct {
    _Atomic bool stands;
    char text[1023];
} UnrecordedProgram;

/* System calls that QEMU lacks and that programs are known to want. Any other stands as its number. */
enum { LACKS_CLONE3 = -1, LACKS_RSEQ = -2, LACKS_IO_URING = -3 };

/* Every block reads `region`, so it is kept away from what changes often. */
typedef struct {
    SharedRing rings[MAX_RINGS];
    SharedBlock blocks[MAX_SHARED_BLOCKS];
    _Atomic uint64_t sequence;
    pthread_mutex_t recorder_life; /* robust, and held while the recorder reads */
    Bell has_words;
    _Atomic uint32_t processes;
    _Atomic int32_t unborn; /* processes that were forked, or are starting a program, and have no ring yet */
    _Atomic uint32_t lost_threads;
    _Atomic uint32_t rings_used;
    _Atomic uint32_t block_count;
    _Atomic uint32_t text_used;
    _Atomic uint32_t note_count;
    _Atomic uint32_t mapping_count;
    _Atomic int32_t lacking_call; /* the last, or 0 */
    /* These tell a thread whether it is the only one, and then how far the run has come. A thread that waits for a
     * child counts as ended, and as a new one when it wakes. */
    _Atomic uint32_t threads_waiting;
    _Atomic uint32_t threads_expected;
    _Atomic uint32_t threads_ended;
    _Atomic uint64_t instructions_ended; /* of those threads */
    _Atomic uint32_t buckets[BLOCK_BUCKETS];
    Emulator emulator;
    _Atomic uint32_t region;
    _Atomic bool is_closed; /* nothing more is wanted, or can be taken */
    _Atomic bool is_out_of_blocks;
    _Atomic bool prints_timings;
    _Atomic bool may_skim; /* the units after `whole_up_to` whose accesses the strata do not need */
    uint64_t whole_up_to;
    Strata strata;
    _Atomic uint64_t burst_units; /* a count that lags can only make the plugin report more than is needed */
    Error launch_error;
    UnrecordedProgram notes[MAX_NOTES];
    SharedProcess endings[MAX_PROCESSES];
    SharedMapping mappings[MAX_MAPPINGS];
    uint8_t text[TEXT_BYTES];
} Shared;

/* To sleep: arm the bell, look once more for what is wanted, then wait. */
static inline void bell_arm(Bell *bell) {
    atomic_store(bell, 1);
}

static inline void bell_wait(Bell *bell, long milliseconds) {
    struct timespec timeout = {.tv_nsec = milliseconds * 1000000};
    syscall(SYS_futex, bell, FUTEX_WAIT, 1, &timeout, NULL, 0);
}

static inline void bell_ring(Bell *bell) {
    if (atomic_exchange(bell, 0))
        syscall(SYS_futex, bell, FUTEX_WAKE, 1, NULL, NULL, 0);
}

/* The calling thread holds the mutex until it lets go, exits, is killed or runs another program. */
static inline void life_begin(pthread_mutex_t *life) {
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
    pthread_mutex_init(life, &attributes);
    pthread_mutexattr_destroy(&attributes);
    pthread_mutex_lock(life);
}

static inline bool life_has_ended(pthread_mutex_t *life) {
    int result = pthread_mutex_trylock(life);
    if (result == EOWNERDEAD)
        pthread_mutex_consistent(life);
    if (result == 0 || result == EOWNERDEAD)
        pthread_mutex_unlock(life);
    return result != EBUSY;
}
