#include "study/space/default_objective.h"

#include "study/space/free_parameter.h"

#include <string.h>

/* An outside simulator's names are free, so its clock is known by the words in its name. */
static const char *const CLOCK_WORDS[] = {"clock", "clk", "freq", "frequency", "ghz", "mhz", "fmax", NULL};
static const char *const CORE_WORDS[] = {"cpu", "core", "system", "rate", "speed", "hz", "ns", "period", NULL};
static const char *const CYCLE_METRICS[] = {"ipc", "cpi", "cycles", NULL};
/* A plain "time" or "runtime" may be the host's. */
static const char *const TIME_METRICS[] = {"time_s", "simSeconds", "sim_seconds", NULL};

typedef enum { NO_CLOCK, SOME_CLOCK, CORE_CLOCK } ClockKind;

typedef struct {
    ClockKind kind;
    const char *key;
    bool is_period;
} Clock;

static bool is_among(const char *word, const char *const *words) {
    while (*words && strcasecmp(*words, word) != 0)
        words++;
    return *words;
}

static Clock clock_named(const char *key, Unit unit) {
    bool is_clock = unit == UNIT_HERTZ;
    bool is_cores = true;
    bool is_period = unit == UNIT_SECONDS;
    char *words = copy_text(key);
    char *rest;
    for (char *word = strtok_r(words, "._- ()", &rest); word; word = strtok_r(NULL, "._- ()", &rest)) {
        is_clock |= is_among(word, CLOCK_WORDS);
        is_cores &= is_among(word, CLOCK_WORDS) || is_among(word, CORE_WORDS);
        is_period |= is_among(word, (const char *const[]){"period", "ns", NULL});
    }
    free(words);
    return (Clock){!is_clock ? NO_CLOCK : is_cores ? CORE_CLOCK : SOME_CLOCK, key, is_period};
}

static Clock clock_of(const Column *column) {
    const Parameter *parameter = column->parameter;
    Clock clock = clock_named(parameter->key, parameter->unit);
    if (column->axis.count == 1 || (!is_free(parameter) && clock.kind != CORE_CLOCK))
        clock.kind = NO_CLOCK;
    if (takes_words(parameter) && clock.kind == CORE_CLOCK)
        clock.kind = SOME_CLOCK;
    return clock;
}

/* Of the clocks that differ between designs, the likeliest to be the core's. */
static Clock varied_clock(const Space *space) {
    Clock found = {.kind = NO_CLOCK};
    for (size_t i = 0; i < space->set_count; i++) {
        Clock clock = clock_of(&space->columns.items[i]);
        if (clock.kind > found.kind)
            found = clock;
    }
    for (size_t i = 0;
         space->evaluation.kind != EVALUATOR_BUILT_IN && found.kind != CORE_CLOCK && i < space->metrics.count; i++)
        if (clock_named(space->metrics.items[i], UNIT_COUNT).kind == CORE_CLOCK)
            found = clock_named(space->metrics.items[i], UNIT_COUNT);
    return found;
}

static const char *find_metric(const Space *space, const char *const *names) {
    for (size_t i = 0; i < space->metrics.count; i++)
        if (is_among(space->metrics.items[i], names))
            return space->metrics.items[i];
    return NULL;
}

static bool add_ipc(Space *space, Clock clock, Error *error) {
    if (clock.kind == SOME_CLOCK)
        warning("%s: the designs are ranked by ipc, which is wrong if %s is the core's clock; 'objectives:' settles it",
                space->path, clock.key);
    const char *quote = clock.kind == CORE_CLOCK && strpbrk(clock.key, "- ()") ? "`" : "";
    char *text = clock.kind == CORE_CLOCK
                     ? format_text("ipc %c %s%s%s", clock.is_period ? '/' : '*', quote, clock.key, quote)
                     : copy_text("ipc");
    bool is_added = space_add_objective(space, text, true, error);
    free(text);
    return is_added ||
           FAIL(error, "%s: there is no metric 'ipc', so the space needs 'objectives:', such as '- minimize: %.200s'",
                space->path, space->metrics.items[0]);
}

/* At one clock, IPC ranks designs as time does. */
bool add_default_objective(Space *space, Error *error) {
    if (space->goal.objectives.count)
        return true;
    Clock clock = varied_clock(space);
    const char *speed = find_metric(space, (const char *const[]){"instructions_per_ns", NULL});
    const char *time = find_metric(space, TIME_METRICS);
    if (clock.kind != NO_CLOCK && (speed || time))
        return space_add_objective(space, speed ?: time, speed, error);
    return add_ipc(space, clock, error);
}

void warn_if_ranked_by_cycles(const Space *space) {
    const char *objective = space->goal.objectives.items[0].expression.text;
    Clock clock = varied_clock(space);
    if (space->goal.objectives.count == 1 && clock.kind == CORE_CLOCK && is_among(objective, CYCLE_METRICS))
        warning(
            "%s: %s varies, so the best design by %s need not be the fastest; with no 'objectives:', the fastest wins",
            space->path, clock.key, objective);
}
