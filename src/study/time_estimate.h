/* How long a run will take, from the pace of its first moments. */
#pragma once

#include <stdbool.h>

/* Starts zeroed. Times are from clock_seconds. */
typedef struct {
    double begun;       /* the first report */
    double preparation; /* the seconds before any progress, where that is gradual */
    double first_done;  /* at the first report */
    bool has_progress;
    bool has_design;
    /* The stretch over which the pace is being measured. */
    double start;
    double done_at_start;
    double least_seconds;
    double promised; /* the seconds in all; 0 until an estimate is given */
} TimeEstimate;

/* Takes each report of the designs done so far, and of those expected in all. Gives the seconds that are left as soon
 * as the pace is known, and again whenever that proves to be out by a factor of two; otherwise 0. `is_gradual` if a
 * design's progress is reported while it runs. */
double time_estimate_update(TimeEstimate *estimate, double now, double done, double expected, bool is_gradual);

/* Rounded, and in words, as in "25 seconds" or "3 hours". To be freed. */
char *describe_duration(double seconds);
