/* gem5's micro-ops are paired with our own µops of the same instruction, so that a model learns from what it will be
 * asked about. */
#include "simulation/learning/teachers/gem5.h"

#include "base/system/clock.h"
#include "simulation/learning/teachers/gem5_trace.h"
#include "simulation/learning/teachers/lesson.h"
#include "simulation/learning/teachers/program_image.h"

#include <inttypes.h>
#include <sys/stat.h>

/* gem5's trace says when a load had its address, but not when its data came. That is worked out here. */

/* The cycles in which gem5 issued and retired a µop; 0 for a stage that it skipped. */
typedef struct {
    Cycle issue, retire;
} IssueAndRetire;

/* The data was there by the time that its first reader issued, and in time for the load to retire. For a load that
 * missed or held retirement up, the earlier of the two is taken. Any other may have been done long before, so it is
 * given the time of a hit, or of the fill that it waited for. */

typedef struct {
    Lesson *lesson;
    const IssueAndRetire *observed;
    Cycle *latest; /* that each µop can have been done */
    Cycle to_retire;
    Arrival fills[FILLS];
    Step steps[BATCH_UOPS];
} Inference;

/* The fewest cycles from being done to retiring. */
static Cycle find_time_to_retire(const Lesson *lesson, const IssueAndRetire *observed) {
    Cycle least = LONGEST_LATENCY;
    Cycle fetch = 0;
    for (size_t i = 0; i < lesson->uops.count; i++) {
        const TimedUop *timed = &lesson->uops.items[i];
        fetch += timed->fetch;
        if (timed->uop.op == OP_ALU && observed[i].issue && observed[i].retire)
            least = earlier(least, observed[i].retire - fetch - timed->done);
    }
    return least < LONGEST_LATENCY ? later(least, 0) : 0;
}

static void find_latest(Inference *inference) {
    size_t writers[REG_COUNT] = {0}; /* one more than the µop's place */
    for (size_t i = 0; i < inference->lesson->uops.count; i++) {
        const Uop *uop = &inference->lesson->uops.items[i].uop;
        IssueAndRetire seen = inference->observed[i];
        inference->latest[i] = seen.retire - inference->to_retire;
        for (size_t source = 0; source < UOP_SOURCES; source++) {
            size_t writer = writers[uop->sources[source]];
            if (writer && seen.issue > inference->observed[writer - 1].issue)
                inference->latest[writer - 1] = earlier(inference->latest[writer - 1], seen.issue);
        }
        writers[uop->targets[0]] = writers[uop->targets[1]] = i + 1;
        writers[REG_NONE] = 0;
    }
}

static Cycle data_time(Inference *inference, const Step *step, size_t at) {
    const Config *core = &inference->lesson->core;
    const IssueAndRetire *seen = &inference->observed[at];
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

static bool infer_batch(void *context, const TimedBatch *taught) {
    Inference *inference = context;
    describe_steps(&taught->batch, &taught->history, inference->steps);
    for (uint32_t i = 0; i < taught->batch.count; i++) {
        if (taught->batch.uops[i].op != OP_LOAD)
            continue;
        TimedUop *timed = &inference->lesson->uops.items[taught->position + i];
        Cycle latency = data_time(inference, &inference->steps[i], taught->position + i) - taught->times[i].fetch;
        timed->written = timed->done = (uint16_t)earlier(later(latency, timed->done), LONGEST_LATENCY);
    }
    return true;
}

/* Moves each load's `done` on to when its data came. `observed` has an entry for each µop. */
static bool infer_load_times(Lesson *lesson, const IssueAndRetire *observed, Error *error) {
    Inference *inference = allocate(1, sizeof *inference);
    inference->lesson = lesson;
    inference->observed = observed;
    inference->latest = allocate(lesson->uops.count, sizeof *inference->latest);
    inference->to_retire = find_time_to_retire(lesson, observed);
    find_latest(inference);
    bool is_done = lesson_play(lesson, infer_batch, inference, error);
    free(inference->latest);
    free(inference);
    return is_done;
}

/* Of instructions that do not fit the ELF file. A few always may not, as gem5 and we differ on what is an access. */
static const double MOST_MISFITS = 0.02;

typedef struct {
    const Gem5Trace *trace;
    Lesson *lesson;
    ARRAY(IssueAndRetire) observed; /* one for each µop of the lesson */
    Cycle last_fetch;
    uint64_t instructions, misfits;
} Pairing;

/* The micro-ops of one instruction; another always follows. */
typedef struct {
    const MicroOp *first;
    size_t count;
} Instruction;

static Cycle cycle_of(const Pairing *pairing, uint64_t tick) {
    uint64_t start = pairing->trace->ops.items->ticks[TICK_FETCH];
    return tick > start ? (Cycle)((tick - start) / pairing->trace->period) : 0;
}

static uint64_t last_tick(const MicroOp *op, Tick until) {
    uint64_t tick = 0;
    for (Tick stage = TICK_FETCH; stage <= until; stage++)
        tick = max_u64(tick, op->ticks[stage]);
    return tick;
}

/* The one with that many before it, or else the last; NULL if there is none. */
static const MicroOp *find_access(Instruction instruction, size_t *before) {
    const MicroOp *found = NULL;
    for (const MicroOp *op = instruction.first; op < instruction.first + instruction.count; op++) {
        if (op->has_address && found && !*before)
            break;
        *before -= op->has_address && found;
        found = op->has_address ? op : found;
    }
    return found;
}

/* Squashed micro-ops leave a gap in the sequence numbers. */
static TeacherRedirect redirect_after(const MicroOp *branch) {
    const MicroOp *next = branch + 1;
    if (next->ticks[TICK_FETCH] >= branch->ticks[TICK_COMPLETE] && next->sequence > branch->sequence + 1)
        return REDIRECTED_AT_EXECUTE;
    return next->sequence > branch->sequence + 1 ? REDIRECTED_AT_DECODE : NOT_REDIRECTED;
}

static void add_uop(Pairing *pairing, const Uop *uop, const MicroOp *fetched, const MicroOp *op,
                    TeacherRedirect redirect) {
    TeacherTimes times = {cycle_of(pairing, fetched->ticks[TICK_FETCH]),
                          cycle_of(pairing, last_tick(op, TICK_COMPLETE)),
                          cycle_of(pairing, last_tick(op, uop->op == OP_STORE ? TICK_STORE : TICK_COMPLETE)),
                          cycle_of(pairing, last_tick(fetched, TICK_DISPATCH))};
    lesson_add(pairing->lesson, &pairing->last_fetch, uop, times, redirect);
    *ARRAY_ADD(pairing->observed) =
        (IssueAndRetire){cycle_of(pairing, op->ticks[TICK_ISSUE]), cycle_of(pairing, op->ticks[TICK_RETIRE])};
}

static void pair(Pairing *pairing, const DecodedInstruction *decoded, Instruction instruction) {
    const MicroOp *last = instruction.first + instruction.count - 1;
    bool falls_through = last[1].pc == last->pc + decoded->uops->length;
    bool fits = falls_through || decoded->uops[decoded->count - 1].op == OP_BRANCH;
    size_t accesses = 0;
    for (size_t i = 0; i < decoded->count; i++) {
        Uop uop = decoded->uops[i];
        const MicroOp *fetched = instruction.first + (i + 1 < decoded->count ? i * instruction.count / decoded->count
                                                                             : instruction.count - 1);
        const MicroOp *op = fetched;
        if (is_access(&uop)) {
            size_t beyond = accesses++;
            const MicroOp *access = find_access(instruction, &beyond);
            fits &= access != NULL;
            op = access ? access : op;
            uop.address = op->address + beyond * uop.size;
        }
        if (uop.op == OP_BRANCH) {
            uop.address = last[1].pc;
            uop.flags |= falls_through && uop.branch == BRANCH_CONDITIONAL ? 0 : UOP_TAKEN;
        }
        add_uop(pairing, &uop, fetched, op, uop.op == OP_BRANCH ? redirect_after(last) : NOT_REDIRECTED);
    }
    pairing->instructions++;
    pairing->misfits += !fits;
}

static bool pair_all(Pairing *pairing, ProgramImage *image, uint64_t most, Error *error) {
    const MicroOp *end = pairing->trace->ops.items + pairing->trace->ops.count;
    const MicroOp *first = pairing->trace->ops.items;
    for (const MicroOp *next = first + 1; next < end && (!most || pairing->instructions < most); next++) {
        if (next->pc == first->pc && next->micro > next[-1].micro)
            continue;
        const DecodedInstruction *decoded = program_image_decode(image, first->pc);
        if (!decoded)
            return FAIL(error, "it has no code at 0x%" PRIx64 ", which gem5 ran", first->pc);
        pair(pairing, decoded, (Instruction){first, next - first});
        first = next;
    }
    if ((double)pairing->misfits > MOST_MISFITS * (double)pairing->instructions)
        return FAIL(error, "%" PRIu64 " of %" PRIu64 " instructions do not do what gem5 says they did",
                    pairing->misfits, pairing->instructions);
    return true;
}

static Lesson *lesson_of(const Gem5Trace *trace, const char *trace_path, const char *program_path, ProgramImage *image,
                         const Config *core, uint64_t most, Error *error) {
    Lesson *lesson =
        lesson_new(strcmp(trace_path, "-") ? trace_path : program_path, TEACHER_GEM5, core, program_image_isa(image));
    Pairing pairing = {trace, .lesson = lesson};
    bool is_made = (pair_all(&pairing, image, most, error) ||
                    FAIL_AT(error, "%s: this is not the program of %s", program_path, trace_path)) &&
                   (pairing.observed.items || FAIL(error, "%s: it holds no whole instruction", trace_path)) &&
                   infer_load_times(lesson, pairing.observed.items, error);
    free(pairing.observed.items);
    if (is_made)
        return lesson;
    lesson_free(lesson);
    return NULL;
}

static bool is_pipe(const char *path) {
    struct stat status;
    return (strcmp(path, "-") ? stat(path, &status) : fstat(0, &status)) == 0 && S_ISFIFO(status.st_mode);
}

Lesson *gem5_lesson(const char *trace_path, const char *program_path, const Config *core, uint64_t most_instructions,
                    Error *error) {
    ProgramImage *image = program_image_open(program_path, (Cracking)core->core.cracking, error);
    if (!image)
        return NULL;
    if (core->core.cracking != CRACKING_GEM5)
        warning("the core is not one of gem5's; give --core the config.ini of the run that made the trace");
    double started = clock_seconds();
    Gem5Trace trace;
    bool is_read = gem5_trace_read(trace_path, most_instructions, &trace, error);
    double seconds = is_pipe(trace_path) ? clock_seconds() - started : 0;
    Lesson *lesson =
        is_read ? lesson_of(&trace, trace_path, program_path, image, core, most_instructions, error) : NULL;
    if (lesson)
        lesson->seconds = seconds;
    free(trace.ops.items);
    program_image_close(image);
    return lesson;
}
