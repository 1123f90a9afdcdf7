#include "app/output/progress.h"

#include "base/system/clock.h"

#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

enum { BAR_WIDTH = 24 };
static const double QUIET_SECONDS = 0.4;
static const double QUIET_SECONDS_WITHOUT_BAR = 10;
static const double REDRAW_SECONDS = 0.1;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static double started;
static double next_draw;
static double first_fraction;
static bool is_drawn;

static void draw(const char *label, double fraction, double elapsed) {
    char bar[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i < fraction * BAR_WIDTH ? '#' : '.';
    fprintf(stderr, "\r\033[K%.36s [%s] %3.0f%%", label, bar, 100 * fraction);
    if (fraction > first_fraction)
        fprintf(stderr, " %.0f s left", ceil(elapsed * (1 - fraction) / (fraction - first_fraction)));
    is_drawn = true;
}

void progress_show(const char *label, double fraction) {
    double now = clock_seconds();
    pthread_mutex_lock(&lock);
    if (started == 0) {
        started = now;
        first_fraction = fraction;
        next_draw = isatty(STDERR_FILENO) ? now + QUIET_SECONDS : INFINITY;
    }
    if (now >= next_draw) {
        next_draw = now + REDRAW_SECONDS;
        draw(label, fmin(fraction, 1), now - started);
    }
    pthread_mutex_unlock(&lock);
}

void progress_clear(void) {
    pthread_mutex_lock(&lock);
    if (is_drawn)
        fputs("\r\033[K", stderr);
    is_drawn = false;
    started = 0;
    pthread_mutex_unlock(&lock);
}

void progress_of_drawing(double fraction) {
    static bool is_announced;
    progress_show("Drawing checkpoints", fraction);
    double elapsed = clock_seconds() - started;
    if (!is_drawn && !is_announced && elapsed > QUIET_SECONDS_WITHOUT_BAR && fraction > 0 && fraction < 1) {
        fprintf(stderr, "corecast: drawing checkpoints, about %.0f s left\n",
                ceil(elapsed * (1 - fraction) / fraction));
        is_announced = true;
    }
    if (fraction >= 1)
        progress_clear();
}
