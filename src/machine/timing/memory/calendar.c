#include "machine/timing/memory/calendar.h"

#include <string.h>

/* The past is dropped when the array is full. Beyond the limit, which only a backlog that never clears reaches, the
 * oldest steps go whether past or not. */
enum { SPARE_STEPS = 128, MOST_STEPS = 4096 };
/* From the end, up to which a plain loop is fastest. */
enum { NEAR_STEPS = 24 };

void calendar_init(Calendar *calendar, int64_t units) {
    *calendar = (Calendar){.units = units};
    *ARRAY_ADD(calendar->steps) = (CalendarStep){INT64_MIN, 0};
}

void calendar_free(Calendar *calendar) {
    free(calendar->steps.items);
}

/* For a calendar that many cores book far ahead. */
__attribute__((noinline)) static size_t search_far(const CalendarStep *steps, size_t last, Cycle time) {
    size_t first = 0;
    for (size_t count = last + 1; count > 1; count -= count / 2)
        first += steps[first + count / 2].from <= time ? count / 2 : 0;
    return first;
}

/* Most requests are near the end. */
static inline size_t step_at(const Calendar *calendar, Cycle time) {
    size_t at = calendar->steps.count - 1;
    if (UNLIKELY(at > NEAR_STEPS && calendar->steps.items[at - NEAR_STEPS].from > time))
        return search_far(calendar->steps.items, at - NEAR_STEPS, time);
    while (calendar->steps.items[at].from > time)
        at--;
    return at;
}

Cycle calendar_search(const Calendar *calendar, Cycle time) {
    size_t at = step_at(calendar, time);
    return calendar->steps.items[at].busy < calendar->units ? time : calendar->steps.items[at + 1].from;
}

static void forget_past(Calendar *calendar, Cycle now) {
    CalendarStep *steps = calendar->steps.items;
    size_t past = step_at(calendar, now);
    if (calendar->steps.count - past > MOST_STEPS)
        past = calendar->steps.count - MOST_STEPS;
    calendar->steps.count -= past;
    memmove(steps, steps + past, calendar->steps.count * sizeof *steps);
    steps[0].from = INT64_MIN;
    ARRAY_RESERVE(calendar->steps, 2 * calendar->steps.count + SPARE_STEPS);
}

/* Makes a step begin at `time`, which lies inside the step before `at`. */
static inline void split_step(Calendar *calendar, size_t at, Cycle time) {
    CalendarStep *steps = calendar->steps.items;
    CalendarStep carried = {time, steps[at - 1].busy};
    if (UNLIKELY(calendar->steps.count - at > NEAR_STEPS)) {
        memmove(steps + at + 1, steps + at, (calendar->steps.count++ - at) * sizeof *steps);
        steps[at] = carried;
        return;
    }
    for (size_t end = ++calendar->steps.count; at < end; at++) {
        CalendarStep displaced = steps[at];
        steps[at] = carried;
        carried = displaced;
    }
}

static void merge_steps(Calendar *calendar, size_t first, size_t last) {
    CalendarStep *steps = calendar->steps.items;
    size_t kept = max_u64(first, 1);
    int64_t busy = steps[kept - 1].busy;
    size_t count = calendar->steps.count;
    size_t end = count - last > NEAR_STEPS ? last + 1 : count;
    for (size_t at = kept; at < end; at++) {
        CalendarStep step = steps[at];
        steps[kept] = step;
        kept += step.busy != busy;
        busy = step.busy;
    }
    if (UNLIKELY(end < count))
        memmove(steps + kept, steps + end, (count - end) * sizeof *steps);
    calendar->steps.count = kept + count - end;
}

/* The usual case, when all earlier bookings are over. */
static Cycle book_last(Calendar *calendar, Cycle start, Cycle end) {
    CalendarStep *steps = calendar->steps.items;
    size_t count = calendar->steps.count;
    steps[count] = (CalendarStep){start, 1};
    steps[count + 1] = (CalendarStep){end, 0};
    calendar->steps.count += 2;
    if (calendar->units == 1)
        calendar->full_until = end;
    return end;
}

Cycle calendar_book(Calendar *calendar, Cycle start, Cycle duration, Cycle now) {
    if (duration <= 0)
        return start;
    if (calendar->steps.count + 2 > calendar->steps.capacity)
        forget_past(calendar, now);
    CalendarStep *steps = calendar->steps.items;
    if (start > steps[calendar->steps.count - 1].from)
        return book_last(calendar, start, start + duration);
    size_t first = step_at(calendar, start);
    if (steps[first].from < start)
        split_step(calendar, ++first, start);
    Cycle end = start;
    bool needs_merging = first && steps[first - 1].busy == steps[first].busy + 1;
    size_t at = first;
    for (; duration > 0; at++) {
        if (steps[at].busy == calendar->units) {
            needs_merging = true;
            continue;
        }
        if (at + 1 == calendar->steps.count || steps[at + 1].from > steps[at].from + duration)
            split_step(calendar, at + 1, steps[at].from + duration);
        end = steps[at + 1].from;
        duration -= end - steps[at].from;
        if (++steps[at].busy == calendar->units)
            calendar->full_until = later(calendar->full_until, end);
    }
    if (needs_merging || steps[at].busy == steps[at - 1].busy)
        merge_steps(calendar, first, at);
    return end;
}
