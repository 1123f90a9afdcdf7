#include "simulation/learning/teachers/lesson.h"

#include "base/system/clock.h"
#include "machine/history/history.h"

/* The analytic engine as a teacher. */

static void note_times(void *context, const Uop *uop, const Cycle at[AT_COMMIT + 1]) {
    TimedBatch *taught = context;
    TeacherTimes *times = &taught->times[uop - taught->batch.uops];
    times->fetch = at[AT_FETCH];
    times->dispatch = at[AT_DISPATCH];
    times->done = later(at[AT_COMPLETE], at[AT_DISPATCH]);
    if (uop->op != OP_STORE)
        times->written = times->done;
}

/* The core tells when its stores are written only between slices, so a slice ends at each. */
static void run_in_slices(TracedCore *traced, TimedBatch *taught) {
    static const Cycle NEVER = (Cycle)1 << 40;
    const UopBatch *batch = &taught->batch;
    traced->model->begin(traced->core, batch, &taught->history);
    for (uint32_t next = 0, end = 1; end <= batch->count; end++) {
        if (batch->uops[end - 1].op != OP_STORE && end < batch->count)
            continue;
        while (next < end)
            next = traced->model->advance(traced->core, next, end, NEVER).next;
        taught->times[end - 1].written = traced->model->finished(traced->core) - FIRST_CYCLE;
    }
}

/* Fills in the times and redirects of a batch that has its batch and history. */
static void time_analytically(TracedCore *traced, TimedBatch *taught) {
    run_in_slices(traced, taught);
    critical_path_watch(traced->path, &(PathWatcher){.show = note_times, .context = taught});
    critical_path_add(traced->path, &taught->batch, traced_core_cycles(traced));
    for (uint32_t i = 0; i < taught->batch.count; i++) {
        taught->times[i].dispatch += traced->config.core.issue_delay;
        uint16_t flags = taught->history.outcomes[i].flags;
        taught->redirects[i] = flags & OUTCOME_EXECUTE_REDIRECT  ? REDIRECTED_AT_EXECUTE
                               : flags & OUTCOME_DECODE_REDIRECT ? REDIRECTED_AT_DECODE
                                                                 : NOT_REDIRECTED;
    }
}

Lesson *lesson_new(const char *path, Teacher teacher, const Config *core, Isa isa) {
    const char *slash = strrchr(path, '/');
    Lesson *lesson = allocate(1, sizeof *lesson);
    lesson->program = copy_text(slash ? slash + 1 : path);
    char *suffix = strchr(lesson->program, '.');
    if (suffix && suffix != lesson->program)
        *suffix = '\0';
    lesson->teacher = teacher;
    lesson->core = *core;
    lesson->isa = isa;
    return lesson;
}

Lesson *lesson_open(const char *path, const Config *core, Excerpt window, Error *error) {
    if (is_lesson_file(path))
        return lesson_load(path, error);
    Workload *workload = workload_open(path, error);
    if (!workload)
        return NULL;
    if (workload_info(workload)->checkpoints) {
        error_set(error, "%s: it holds only checkpoints; a teacher needs a recording made with 'record --whole'", path);
        workload_close(workload);
        return NULL;
    }
    Lesson *lesson = lesson_new(path, TEACHER_ANALYTIC, core, workload_info(workload)->isa);
    lesson->workload = workload;
    lesson->window = window;
    return lesson;
}

void lesson_free(Lesson *lesson) {
    if (!lesson)
        return;
    if (lesson->workload)
        workload_close(lesson->workload);
    free(lesson->uops.items);
    free(lesson->program);
    free(lesson);
}

void lessons_free(Lessons *lessons) {
    for (size_t i = 0; i < lessons->count; i++)
        lesson_free(lessons->items[i]);
    free(lessons->items);
}

uint64_t lesson_instructions(const Lesson *lesson) {
    uint64_t instructions = 0;
    for (size_t i = 0; i < lesson->uops.count; i++)
        instructions += lesson->uops.items[i].uop.flags & UOP_FIRST;
    return instructions;
}

uint64_t lesson_cycles(const Lesson *lesson) {
    uint64_t fetch = 0;
    uint64_t done = 0;
    for (size_t i = 0; i < lesson->uops.count; i++) {
        fetch += lesson->uops.items[i].fetch;
        done = max_u64(done, fetch + lesson->uops.items[i].done);
    }
    return done;
}

typedef struct {
    TimedBatch taught;
    History *history;
    TimedBatchReader read;
    void *context;
} Player;

static bool hand_over(Player *player) {
    bool goes_on = player->read(player->context, &player->taught);
    player->taught.position += player->taught.batch.count;
    return goes_on;
}

static void play_held(const Lesson *lesson, Player *player) {
    TimedBatch *taught = &player->taught;
    Cycle fetch = 0;
    for (bool goes_on = true; goes_on && taught->position < lesson->uops.count; goes_on = hand_over(player)) {
        const TimedUop *timed = lesson->uops.items + taught->position;
        size_t left = lesson->uops.count - taught->position;
        size_t count = min_u64(left, BATCH_UOPS);
        while (count < left && count > BATCH_UOPS / 2 && !(timed[count].uop.flags & UOP_FIRST))
            count--;
        taught->batch.count = count;
        taught->batch.instructions = 0;
        for (size_t i = 0; i < count; i++) {
            fetch += timed[i].fetch;
            taught->batch.uops[i] = timed[i].uop;
            taught->batch.instructions += timed[i].uop.flags & UOP_FIRST;
            taught->times[i] = (TeacherTimes){fetch, fetch + timed[i].done, fetch + timed[i].written,
                                              timed[i].dispatch ? fetch + timed[i].dispatch : 0};
            taught->redirects[i] = timed[i].redirect;
        }
        history_run(player->history, &taught->batch, &taught->history);
    }
}

static bool play_batches(const Lesson *lesson, Player *player, UopReader *reader, TracedCore *core, Error *error) {
    TimedBatch *taught = &player->taught;
    uint64_t skipped;
    if (!reader_skip(reader, lesson->window.skip, &skipped, error))
        return false;
    for (uint64_t left = lesson->window.instructions ?: UINT64_MAX; left; left -= taught->batch.instructions) {
        if (!reader_next(reader, left, &taught->batch, error))
            return false;
        if (!taught->batch.count)
            break;
        history_run(player->history, &taught->batch, &taught->history);
        time_analytically(core, taught);
        if (!hand_over(player))
            break;
    }
    return taught->position ||
           FAIL(error, "%s: no instruction is left after --skip", workload_info(lesson->workload)->path);
}

static bool play_workload(const Lesson *lesson, Player *player, Error *error) {
    UopReader *reader = reader_open(lesson->workload, (ReadOptions){(Cracking)lesson->core.core.cracking, 0}, error);
    if (!reader)
        return false;
    TracedCore *core = traced_core_new(&lesson->core);
    bool is_played = play_batches(lesson, player, reader, core, error);
    traced_core_free(core);
    reader_close(reader);
    return is_played;
}

bool lesson_play(const Lesson *lesson, TimedBatchReader read, void *context, Error *error) {
    History *history = history_new(&lesson->core, lesson->isa, error);
    if (!history)
        return false;
    Player *player = allocate_aligned(1, sizeof *player);
    player->history = history;
    player->read = read;
    player->context = context;
    bool is_played = true;
    if (lesson->workload)
        is_played = play_workload(lesson, player, error);
    else
        play_held(lesson, player);
    free(player->taught.history.events.items);
    free(player);
    history_free(history);
    return is_played;
}

typedef struct {
    Lesson *lesson;
    Cycle fetch;
} Keeper;

static bool keep_batch(void *context, const TimedBatch *taught) {
    Keeper *keeper = context;
    for (uint32_t i = 0; i < taught->batch.count; i++)
        lesson_add(keeper->lesson, &keeper->fetch, &taught->batch.uops[i], taught->times[i], taught->redirects[i]);
    return true;
}

bool lesson_keep(Lesson *lesson, Error *error) {
    if (!lesson->workload)
        return true;
    double started = clock_seconds();
    if (!lesson_play(lesson, keep_batch, &(Keeper){lesson, 0}, error))
        return false;
    lesson->seconds = clock_seconds() - started;
    workload_close(lesson->workload);
    lesson->workload = NULL;
    return true;
}

static uint16_t span(Cycle from, Cycle to) {
    return (uint16_t)earlier(later(to - from, 0), LONGEST_LATENCY);
}

void lesson_add(Lesson *lesson, Cycle *last_fetch, const Uop *uop, TeacherTimes times, TeacherRedirect redirect) {
    enum { LATEST_DISPATCH = (1 << 14) - 1 };
    Cycle fetch = later(times.fetch, *last_fetch);
    uint16_t dispatch = earlier(span(fetch, times.dispatch), LATEST_DISPATCH);
    *ARRAY_ADD(lesson->uops) = (TimedUop){
        *uop, span(*last_fetch, fetch), span(fetch, times.done), span(fetch, times.written), redirect, dispatch};
    *last_fetch = fetch;
}
