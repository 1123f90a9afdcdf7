#include "app/output/live_display.h"

#include "app/output/answer_output.h"
#include "base/system/clock.h"

#include <math.h>
#include <unistd.h>

static const double REDRAW_SECONDS = 0.1;
static const double JSON_SECONDS = 0.5; /* between lines that bring no new sample */
static const double LEAST_OTHER_WORK = 0.005;

static void print_json_line(const LiveDisplay *display, const Answer *answer, bool is_done) {
    json_t *object = answer_to_json(answer, display->settings);
    bool is_finished = is_done && answer->stage != STAGE_INTERRUPTED;
    json_object_set_new(object, "progress", json_quantity(is_finished ? 1 : round(1000 * display->fraction) / 1000));
    json_object_set_new(object, "seconds", json_real(round(1000 * (clock_seconds() - display->started)) / 1000));
    json_object_set_new(object, "done", json_boolean(is_done));
    json_print(object);
    fflush(stdout);
}

/* With wrapping off, so that a narrow terminal still redraws in place. The cursor returns, so a warning replaces it. */
static void draw(LiveDisplay *display, const Answer *answer) {
    char text[ANSWER_TEXT];
    bool has_speedup = !isnan(answer->speedup.value);
    fprintf(stderr, "\r\033[K\033[?7l%s %s  ", has_speedup ? "Speed-up" : "CPI",
            format_estimate(has_speedup ? answer->speedup : answer->cpi, text));
    if (answer->checkpoints)
        fprintf(stderr, "%zu of %zu  ", answer->samples, answer->checkpoints);
    fprintf(stderr, "%s %.0f%%\033[?7h\r", stage_activity(answer->stage), 100 * answer->fraction);
    display->is_drawn = true;
}

void live_display_update(LiveDisplay *display, const Answer *answer) {
    double now = clock_seconds();
    display->fraction = answer->fraction;
    bool is_due = now - display->shown_at >= (display->is_json ? JSON_SECONDS : REDRAW_SECONDS);
    if (isnan(answer->cpi.value) || (answer->samples == display->shown_samples && !is_due))
        return;
    display->shown_at = now;
    display->shown_samples = answer->samples;
    if (display->is_json)
        print_json_line(display, answer, false);
    else if (isatty(STDERR_FILENO))
        draw(display, answer);
}

void live_display_clear(LiveDisplay *display) {
    if (display->is_drawn)
        fputs("\r\033[K", stderr);
    display->is_drawn = false;
}

static void print_basis(const LiveDisplay *display, const Answer *answer) {
    char text[ANSWER_TEXT];
    if (answer->stage == STAGE_EXACT)
        printf("Exact: every instruction%s was simulated",
               is_part_of_run(display->settings->window) ? " of the window" : "");
    else if (!answer->checkpoints)
        printf("Interrupted %.0f%% of the way through, so this is of the start alone", 100 * display->fraction);
    else
        printf("%s from %s", answer->stage == STAGE_INTERRUPTED ? "Interrupted; estimated" : "Estimated",
               format_basis(answer, display->settings, text));
    printf(" (%.1f s).\n", clock_seconds() - display->started);
}

void live_display_finish(LiveDisplay *display, const Answer *answer) {
    live_display_clear(display);
    if (display->is_json) {
        print_json_line(display, answer, true);
        return;
    }
    char text[ANSWER_TEXT];
    Estimate cpi = answer->cpi;
    printf("CPI       %s\n", format_estimate(cpi, text));
    printf("IPC       %s\n", format_estimate((Estimate){1 / cpi.value, 1 / cpi.high, 1 / cpi.low}, text));
    if (display->against) {
        printf("Speed-up  %s over %s, ", format_estimate(answer->speedup, text), display->against);
        printf("whose CPI is %s\n", format_estimate(answer->against_cpi, text));
        if (fabs(answer->work_ratio - 1) >= LEAST_OTHER_WORK)
            printf("That is in throughput: this design does %.3g times the work of the other.\n", answer->work_ratio);
    }
    print_basis(display, answer);
    fflush(stdout);
}
