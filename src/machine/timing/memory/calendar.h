/* The use over time of a resource with several like units: MSHRs, a bus, a DRAM bank.
 *
 * Requests come in program order, so out of time order: an early one must be able to use a gap before later ones
 * that are already booked. Use is kept as a step function, so that idle time costs nothing. A booking that runs into
 * a stretch when every unit is taken pauses there and goes on after it. No capacity is lost to gaps that way, and
 * requests that do come in time order are served exactly as a queue would serve them. */
#pragma once

#include "machine/timing/cycle.h"

typedef struct {
    Cycle from;
    int64_t busy;
} CalendarStep;

/* Steps rise in time, neighbours differ in `busy`, the first reaches back for ever and the last is idle. */
typedef struct {
    ARRAY(CalendarStep) steps;
    int64_t units;
    Cycle full_until; /* from here on a unit is always free */
} Calendar;

void calendar_init(Calendar *calendar, int64_t units);
void calendar_free(Calendar *calendar);

Cycle calendar_search(const Calendar *calendar, Cycle time);

/* The first moment from `time` on at which a unit is free. */
static inline Cycle calendar_first_free(const Calendar *calendar, Cycle time) {
    return time >= calendar->full_until ? time : calendar_search(calendar, time);
}

/* Takes a unit for a duration, from `start` on, and gives the end. No request will ever start before `now`. */
Cycle calendar_book(Calendar *calendar, Cycle start, Cycle duration, Cycle now);
