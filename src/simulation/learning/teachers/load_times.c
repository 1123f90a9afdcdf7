/* The data was there by the time that its first reader issued, and in time for the load to retire. For a load that
 * missed or held retirement up, the earlier of the two is taken. Any other may have been done long before, so it is
 * given the time of a hit, or of the fill that it waited for. */
#include "simulation/learning/teachers/load_times.h"

typedef struct {
    Lesson *lesson;
    const Sighting *sightings;
    Cycle *latest; /* that each µop can have been done */
    Cycle to_retire;
    Arrival fills[FILLS];
    Step steps[BATCH_UOPS];
} Inference;

/* The fewest cycles from being done to retiring. */
static Cycle find_time_to_retire(const Lesson *lesson, const Sighting *sightings) {
    Cycle least = LONGEST_LATENCY;
    Cycle fetch = 0;
    for (size_t i = 0; i < lesson->uops.count; i++) {
        const TimedUop *timed = &lesson->uops.items[i];
        fetch += timed->fetch;
        if (timed->uop.op == OP_ALU && sightings[i].issue && sightings[i].retire)
            least = earlier(least, sightings[i].retire - fetch - timed->done);
    }
    return least < LONGEST_LATENCY ? later(least, 0) : 0;
}

static void find_latest(Inference *inference) {
    size_t writers[REG_COUNT] = {0}; /* one more than the µop's place */
    for (size_t i = 0; i < inference->lesson->uops.count; i++) {
        const Uop *uop = &inference->lesson->uops.items[i].uop;
        Sighting seen = inference->sightings[i];
        inference->latest[i] = seen.retire - inference->to_retire;
        for (size_t source = 0; source < UOP_SOURCES; source++) {
            size_t writer = writers[uop->sources[source]];
            if (writer && seen.issue > inference->sightings[writer - 1].issue)
                inference->latest[writer - 1] = earlier(inference->latest[writer - 1], seen.issue);
        }
        writers[uop->targets[0]] = writers[uop->targets[1]] = i + 1;
        writers[REG_NONE] = 0;
    }
}

static Cycle data_time(Inference *inference, const Step *step, size_t at) {
    const Config *core = &inference->lesson->core;
    const Sighting *seen = &inference->sightings[at];
    uint64_t line = step->uop.address >> LINE_BITS;
    Arrival *fill = &inference->fills[line % FILLS];
    Cycle latest = inference->latest[at];
    if (step->sides[SIDE_DATA].found != FOUND_L1)
        *fill = (Arrival){line, latest};
    if (at && seen->retire > seen[-1].retire + 1)
        return latest;
    Cycle hit = seen->issue + core->core.latency[OP_LOAD] + core->caches[LEVEL_L1D].latency;
    return earlier(latest, later(hit, fill->line == line ? fill->arrival : 0));
}

static bool infer_page(void *context, const Page *page) {
    Inference *inference = context;
    describe_steps(&page->batch, &page->history, inference->steps);
    for (uint32_t i = 0; i < page->batch.count; i++) {
        if (page->batch.uops[i].op != OP_LOAD)
            continue;
        TimedUop *timed = &inference->lesson->uops.items[page->position + i];
        Cycle latency = data_time(inference, &inference->steps[i], page->position + i) - page->times[i].fetch;
        timed->written = timed->done = (uint16_t)earlier(later(latency, timed->done), LONGEST_LATENCY);
    }
    return true;
}

bool infer_load_times(Lesson *lesson, const Sighting *sightings, Error *error) {
    Inference *inference = allocate(1, sizeof *inference);
    inference->lesson = lesson;
    inference->sightings = sightings;
    inference->latest = allocate(lesson->uops.count, sizeof *inference->latest);
    inference->to_retire = find_time_to_retire(lesson, sightings);
    find_latest(inference);
    bool is_done = lesson_play(lesson, infer_page, inference, error);
    free(inference->latest);
    free(inference);
    return is_done;
}
