/* What a recording holds, byte for byte; docs/reference/recording-format.md describes it. Stored numbers never change.
 */
#pragma once

#include "base/memory.h"

#include <stdint.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the structures here are stored as they are in memory");

#define RECORDING_MAGIC "\211ccrec\r\n"

enum {
    WHOLE_VERSION = 1,
    FIRST_THINNED_VERSION = 3, /* version 2 was never released */
    THINNED_VERSION = 4,       /* a stratum may have more than one checkpoint */
    MAX_INSTRUCTION_BYTES = 16,
    MAX_INSTRUCTION_ACCESSES = 64,
    MAX_BLOCK_INSTRUCTIONS = 512,
    MAX_BLOCK_ACCESSES = 2048,
    MAX_CHUNK_SHAPES = 65535,
    MAX_SECTION_BYTES = 1 << 26,
    PROCESS_SHIFT = 48, /* a reader puts the process's number above this bit of every address */
};

#define ADDRESS_MASK ((UINT64_C(1) << PROCESS_SHIFT) - 1)

typedef struct {
    char magic[8];
    uint32_t version;
    uint32_t isa;
} FileHeader;

typedef enum {
    SECTION_BLOCKS = 1,
    SECTION_SHAPES = 2,
    SECTION_CHUNK = 3, /* only in a whole recording */
    SECTION_END = 4,
    /* Only in a thinned one. */
    SECTION_SAMPLE = 5, /* a chunk whose sequence is its position in the run */
    SECTION_PATH = 6,   /* the same without accesses */
    SECTION_LINES = 7,  /* its sequence is its number */
    SECTION_CHECKPOINTS = 8,
    SECTION_MAPPINGS = 9, /* in either kind; optional */
    SECTION_INDEX = 10, /* optional: the headers of the sections that follow it, which spares reading each on opening */
    SECTION_MISSES = 11, /* optional, in a thinned one; its sequence is its position in the run */
} SectionType;

enum { SECTION_OPTIONAL = 1 << 0 }; /* a reader that does not know the type may pass over it */

typedef struct {
    uint32_t type;
    uint32_t flags;
    uint32_t stored_size; /* of the zstd frame that follows */
    uint32_t size;
    uint32_t thread; /* this and the next three describe a chunk */
    uint32_t process;
    uint64_t instructions;
    uint64_t sequence;
    uint32_t content_checksum;
    uint32_t header_checksum; /* continues from the previous header's, so that no section can be lost or moved */
} SectionHeader;

/* One access of a shape: everything about it but the address. */
typedef struct {
    uint16_t instruction; /* within the block */
    uint8_t is_store;
    uint8_t size;
} Access;

typedef struct {
    uint32_t shapes;
    uint32_t steps;
    uint32_t accesses;
    uint32_t delta_bytes;
    uint32_t events;
    uint32_t unused;
    uint64_t next_pc;
} ChunkHeader;

typedef enum {
    SYNC_CREATE = 1,       /* of a thread or process; value: its id; address: the futex that its exit wakes */
    SYNC_START = 2,        /* value: this thread's id */
    SYNC_EXIT = 3,         /* value: 1 if the whole process ends */
    SYNC_EXEC = 4,         /* value: the id with which the new program starts */
    SYNC_REAP = 5,         /* value: the id of the child that was waited for */
    SYNC_FUTEX = 6,        /* value: the operation, and above bit 32 its argument */
    SYNC_FUTEX_RETURN = 7, /* value: the result */
    SYNC_ATOMIC = 8,       /* value: 1 if it may have written */
} SyncKind;

typedef struct {
    uint64_t position; /* instructions of the thread up to and including the one that caused it */
    uint64_t sequence; /* its order among the events of all threads */
    uint64_t address;
    uint64_t value;
    uint64_t kind;
} SyncEvent;

typedef ARRAY(SyncEvent) SyncEvents;

enum {
    RECORDED_REGIONS = 1 << 0,       /* only the program's regions of interest */
    RECORDED_INCOMPLETE = 1 << 1,    /* some child or thread is missing, wholly or in part */
    RECORDED_KILLED = 1 << 2,        /* a signal ended the program: its exit status is SIGNAL_STATUS + the signal */
    RECORDED_OWN_TIMINGS = 1 << 3,   /* a process timed something, and then wrote numbers as text */
    RECORDED_RANDOM_LAYOUT = 1 << 4, /* the host would not turn address randomisation off */
    RECORDED_CUT_SHORT = 1 << 5,     /* it was made from a trace that is cut short */
};

/* A part of a file that code ran from. */
typedef struct {
    uint64_t start; /* the addresses that it had */
    uint64_t end;
    uint64_t offset; /* in the file */
    uint32_t process;
    uint32_t checksum; /* CRC-32 of that part */
} CodeRange;

enum { SIGNAL_STATUS = 128 };

/* The program's descendants that ended badly in one way. */
typedef struct {
    uint32_t count;
    uint32_t cause; /* of the first: its exit status, or its signal if that is known */
    char name[32];  /* of the first */
} FailedProcesses;

/* The content of the end section, which may stop after `program`; the rest is then zero. */
typedef struct {
    uint32_t flags;
    uint32_t exit_status;
    char program[256];
    FailedProcesses killed;
    FailedProcesses failed;
} RecordingSummary;

_Static_assert(sizeof(FileHeader) == 16 && sizeof(SectionHeader) == 48 && sizeof(Access) == 4, "no padding");
_Static_assert(sizeof(ChunkHeader) == 32 && sizeof(SyncEvent) == 40 && sizeof(RecordingSummary) == 344, "no padding");
