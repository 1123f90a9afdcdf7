#include "workload/record/collector.h"

#include "base/map.h"
#include "base/numbers.h"

#include <limits.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/resource.h>

enum {
    PIECE_WORDS = RING_WORDS / 2, /* taken before the writer is given room again */
    WORTH_STAYING_AWAKE = RING_WORDS / 8,
    SLEEP_MILLISECONDS = 4,
};

static Shared *map_memory(int descriptor) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < sizeof(Shared)) {
        errno = EFBIG; /* rather than be killed for trying */
        return MAP_FAILED;
    }
    if (descriptor < 0 || ftruncate(descriptor, sizeof(Shared)) != 0)
        return MAP_FAILED;
    return mmap(NULL, sizeof(Shared), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_NORESERVE, descriptor, 0);
}

static void allow_skimming(Shared *shared, const RecordingWriter *writer) {
    shared->may_skim = blocks_are_exact(&shared->emulator);
    shared->whole_up_to = writer->thinning.least_instructions;
    shared->strata = thinner_strata(writer->thinner);
}

Collector *collector_open(const Emulator *emulator, RecordingWriter *writer, Error *error) {
    int descriptor = memfd_create("corecast", MFD_CLOEXEC);
    Shared *shared = map_memory(descriptor);
    if (shared == MAP_FAILED) {
        error_set(error, "cannot reserve %zu GiB of address space to share with QEMU: %s; see ulimit -v and -f",
                  (size_t)divide_up(sizeof *shared, 1 << 30), strerror(errno));
        if (descriptor >= 0)
            close(descriptor);
        return NULL;
    }
    madvise(shared, sizeof *shared, MADV_DONTDUMP);
    shared->emulator = *emulator;
    shared->unborn = 1;
    shared->threads_expected = 1;
    if (writer->thinner)
        allow_skimming(shared, writer);
    snprintf(shared->emulator.memory, sizeof shared->emulator.memory, "/proc/%d/fd/%d", getpid(), descriptor);
    life_begin(&shared->recorder_life);
    Collector *collector = allocate(1, sizeof *collector);
    collector->shared = shared;
    collector->descriptor = descriptor;
    collector->encoder = (Encoder){.shared = shared, .writer = writer};
    return collector;
}

/* Gives the number of words taken. */
static uint64_t drain(Collector *collector, size_t index) {
    SharedRing *ring = &collector->shared->rings[index];
    if (!collector->threads[index])
        collector->threads[index] = encoder_start_thread(&collector->encoder, ring->process);
    uint64_t start = ring->read;
    uint64_t end = ring->written;
    if (end - start > RING_WORDS) {
        collector->encoder.saw_corruption = true;
        return 0;
    }
    for (uint64_t at = start; at < end;) {
        uint64_t piece_end = min_u64(at + PIECE_WORDS, end);
        at = encoder_take(&collector->encoder, collector->threads[index], ring->words, at, piece_end);
        ring->read = at;
        bell_ring(&ring->has_room);
    }
    return end - start;
}

static void end_thread(Collector *collector, size_t index) {
    drain(collector, index);
    encoder_end_thread(&collector->encoder, collector->threads[index]);
    collector->threads[index] = NULL;
}

static size_t rings_used(const Shared *shared) {
    return min_u64(shared->rings_used, MAX_RINGS);
}

void collector_poll(Collector *collector) {
    Shared *shared = collector->shared;
    uint64_t taken = 0;
    bell_arm(&shared->has_words);
    for (size_t i = 0; i < rings_used(shared); i++) {
        SharedRing *ring = &shared->rings[i];
        if (ring->state != RING_OPEN)
            continue;
        taken += drain(collector, i);
        if (life_has_ended(&ring->life)) {
            end_thread(collector, i);
            ring->state = RING_FREE;
        }
    }
    shared->instructions_ended = collector->encoder.instructions_ended;
    if (collector->encoder.writer->thinner)
        shared->burst_units = thinner_burst_units(collector->encoder.writer->thinner);
    shared->threads_ended = collector->encoder.threads_ended;
    if (collector->encoder.saw_corruption || writer_has_failed(collector->encoder.writer))
        shared->is_closed = true;
    if (taken < WORTH_STAYING_AWAKE)
        bell_wait(&shared->has_words, SLEEP_MILLISECONDS);
}

/* Each holds a shared lock: see launch(). */
bool collector_has_processes(const Collector *collector) {
    return flock(collector->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

void collector_finish(Collector *collector) {
    Shared *shared = collector->shared;
    collector->left_children = collector_has_processes(collector);
    shared->is_closed = true;
    for (size_t i = 0; i < MAX_RINGS; i++)
        if (collector->threads[i] || (i < rings_used(shared) && shared->rings[i].state == RING_OPEN))
            end_thread(collector, i);
}

static void count_failure(FailedProcesses *failures, const SharedProcess *process, uint32_t cause) {
    if (failures->count++)
        return;
    failures->cause = cause;
    memcpy(failures->name, process->name, sizeof failures->name - 1);
}

/* SIGPIPE is the ordinary end of a pipeline's writer. A process that is gone without a word was killed. */
void collector_count_failures(const Collector *collector, pid_t first, RecordingSummary *summary) {
    const Shared *shared = collector->shared;
    for (size_t i = 0; i < min_u64(shared->processes, MAX_PROCESSES); i++) {
        const SharedProcess *process = &shared->endings[i];
        if (process->id == first)
            continue;
        if (process->state == PROCESS_EXITED && process->cause)
            count_failure(&summary->failed, process, process->cause);
        else if (process->state == PROCESS_KILLED && process->cause != SIGPIPE)
            count_failure(&summary->killed, process, process->cause);
        else if (process->state == PROCESS_RUNNING && !collector->left_children)
            count_failure(&summary->killed, process, 0);
    }
}

void collector_close(Collector *collector) {
    pthread_mutex_unlock(&collector->shared->recorder_life);
    munmap(collector->shared, sizeof(Shared));
    close(collector->descriptor);
    encoder_free(&collector->encoder);
    free(collector);
}

/* The program could have written over these. */
static bool is_sound(const Shared *shared, const SharedMapping *note) {
    return note->path_length && note->path_length < PATH_MAX && note->path < TEXT_BYTES - PATH_MAX &&
           note->range.start < note->range.end && !memchr(shared->text + note->path, 0, note->path_length);
}

static uint32_t checksum_of(const Mapping *mapping) {
    int descriptor = mapping_open(mapping);
    if (descriptor < 0)
        return 0;
    uint32_t checksum = mapping_checksum(mapping, descriptor);
    close(descriptor);
    return checksum;
}

void collect_mappings(const Shared *shared, Mappings *mappings) {
    Map checksums = {0}; /* one more, by the hash of a path and a part of it: many processes map the same */
    for (size_t i = 0; i < min_u64(shared->mapping_count, MAX_MAPPINGS); i++) {
        SharedMapping note = shared->mappings[i];
        if (!is_sound(shared, &note))
            continue;
        Mapping *mapping = ARRAY_ADD(*mappings);
        *mapping = (Mapping){note.range, format_text("%.*s", (int)note.path_length, shared->text + note.path)};
        uint64_t key = mapping_hash(mapping);
        if (!map_get(&checksums, key))
            map_put(&checksums, key, checksum_of(mapping) + 1ULL);
        mapping->range.checksum = map_get(&checksums, key) - 1;
    }
    map_free(&checksums);
}
