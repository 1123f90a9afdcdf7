#include "workload/threads/landmarks.h"

#include "workload/recording/recording.h"

bool landmarks_read(Landmarks *landmarks, const Workload *workload, uint32_t thread, Error *error) {
    const Sections *chunks = &workload_recording(workload)->chunks;
    for (size_t i = 0; i < chunks->count; i++) {
        const SectionHeader *header = &chunks->items[i].header;
        if (header->thread != thread)
            continue;
        *ARRAY_ADD(landmarks->chunks) = (SyncEvent){.position = landmarks->instructions, .sequence = header->sequence};
        landmarks->instructions += header->instructions;
        landmarks->process_bits = (uint64_t)header->process << PROCESS_SHIFT;
    }
    return workload_events(workload, thread, &landmarks->events, error);
}

void landmarks_free(Landmarks *landmarks) {
    free(landmarks->events.items);
    free(landmarks->chunks.items);
}

static size_t count_before(const SyncEvents *marks, uint64_t position) {
    size_t low = 0;
    for (size_t high = marks->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (marks->items[middle].position < position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool landmarks_has_event(const Landmarks *landmarks, uint64_t position) {
    size_t next = count_before(&landmarks->events, position);
    return next < landmarks->events.count && landmarks->events.items[next].position == position;
}

static uint64_t sequence_before(const SyncEvents *marks, uint64_t position) {
    size_t count = count_before(marks, position);
    return count ? marks->items[count - 1].sequence : 0;
}

uint64_t landmarks_earliest(const Landmarks *landmarks, uint64_t position) {
    return max_u64(sequence_before(&landmarks->events, position), sequence_before(&landmarks->chunks, position));
}

/* The next chunk's number may have been taken before the instruction, but a greater one was not. */
uint64_t landmarks_latest(const Landmarks *landmarks, uint64_t position) {
    const SyncEvents *chunks = &landmarks->chunks;
    size_t event = count_before(&landmarks->events, position);
    uint64_t latest = event < landmarks->events.count ? landmarks->events.items[event].sequence : UINT64_MAX;
    for (size_t next = count_before(chunks, position), chunk = next; chunk < chunks->count; chunk++)
        if (chunks->items[chunk].sequence > chunks->items[next].sequence)
            return min_u64(latest, chunks->items[chunk].sequence);
    return latest;
}
