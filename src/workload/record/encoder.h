/* Turns the raw words of each thread into the steps and chunks of a recording. */
#pragma once

#include "workload/record/repeated_steps.h"

/* Starts zeroed but for the first two. */
typedef struct {
    const Shared *shared;
    RecordingWriter *writer;
    KnownBlocks known;
    ARRAY(ThreadEncoder *) threads;
    WordWindow window;
    uint32_t threads_started;
    uint32_t threads_ended; /* this and the next are as the shared memory has them */
    uint64_t instructions_ended;
    bool uses_regions;
    bool saw_corruption; /* the program has written over the shared memory */
} Encoder;

ThreadEncoder *encoder_start_thread(Encoder *encoder, uint32_t process);
/* Takes the words from `from` up to `to`, both counted from the thread's first. Gives where it stopped, which is past
 * `to` if that falls within an event or a list. */
uint64_t encoder_take(Encoder *encoder, ThreadEncoder *thread, const uint64_t ring[RING_WORDS], uint64_t from,
                      uint64_t to);
/* Writes what is left of the thread, and releases it. */
void encoder_end_thread(Encoder *encoder, ThreadEncoder *thread);
void encoder_free(Encoder *encoder);
