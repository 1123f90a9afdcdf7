#include "study/time_estimate.h"

#include "base/memory.h"

#include <math.h>

static const double FIRST_SECONDS = 1.5;
/* The first design pays for what the others share, so it counts only if it takes longer than this. */
static const double PATIENCE_SECONDS = 3;
/* Commands that start together end at about the same time, so the first one's end is too early to count them. */
static const double SPREAD_OF_ENDS = 1.25;
static const double GROWTH = 4; /* of the stretches */
static const double TOLERANCE = 2;

static void measure_from(TimeEstimate *estimate, double now, double done, double seconds) {
    estimate->start = now;
    estimate->done_at_start = done;
    estimate->least_seconds = seconds;
}

static void note_beginning(TimeEstimate *estimate, double now, double done, bool is_gradual) {
    if (estimate->begun == 0) {
        *estimate = (TimeEstimate){.begun = now, .first_done = done};
        measure_from(estimate, now, done, FIRST_SECONDS);
    }
    bool has_progress = done > estimate->first_done;
    bool has_design = done >= estimate->first_done + 1;
    if (!is_gradual && has_progress && !estimate->has_progress) {
        estimate->least_seconds = fmax(FIRST_SECONDS, SPREAD_OF_ENDS * (now - estimate->start));
    } else if (is_gradual && !has_progress && !estimate->has_progress) {
        estimate->preparation = now - estimate->begun;
    } else if (is_gradual && has_design && !estimate->has_design && estimate->promised == 0) {
        measure_from(estimate, now, done, FIRST_SECONDS);
    } else if (is_gradual && !estimate->has_progress) {
        measure_from(estimate, now, done, PATIENCE_SECONDS);
    }
    estimate->has_progress |= has_progress;
    estimate->has_design |= has_design;
}

double time_estimate_update(TimeEstimate *estimate, double now, double done, double expected, bool is_gradual) {
    note_beginning(estimate, now, done, is_gradual);
    double elapsed = now - estimate->start;
    if (done <= estimate->done_at_start || elapsed < estimate->least_seconds)
        return 0;
    double left = elapsed * (expected - done) / (done - estimate->done_at_start);
    double total = now + left - estimate->begun;
    measure_from(estimate, now, done, GROWTH * elapsed);
    if (total < TOLERANCE * estimate->promised && estimate->promised < TOLERANCE * total)
        return 0;
    estimate->promised = total;
    return left;
}

char *describe_duration(double seconds) {
    static const struct {
        const char *name;
        double seconds;
    } UNITS[] = {{"day", 86400}, {"hour", 3600}, {"minute", 60}, {"second", 1}};
    size_t unit = 0;
    while (UNITS[unit].seconds > 1 && seconds < 2 * UNITS[unit].seconds)
        unit++;
    double count = fmax(round(seconds / UNITS[unit].seconds), 1);
    return format_text("%.0f %s%s", count, UNITS[unit].name, count > 1 ? "s" : "");
}
