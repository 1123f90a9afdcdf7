#include "machine/history/warming/third_level.h"

enum { TIME_SHIFT = 5 }; /* so many misses count as one moment */

void third_level_order(ThirdLevelOrder *order, const UsedLines *lines, const Cache *second, unsigned reuses) {
    const size_t count = lines->count;
    const size_t held = cache_bytes(second) >> LINE_SHIFT;
    const unsigned reach = line_reach(cache_bytes(second));
    /* Time is counted back in misses of the second level. Past its end, each line stands for one. */
    uint32_t *times = ARRAY_RESERVE(order->times, count + 1);
    size_t end_of_second = 0;
    times[0] = 0;
    for (size_t age = 0, in_second = 0; age < count; age++) {
        times[age + 1] = times[age] + (in_second >= held || !line_was_reused_within(lines->items[age].state, reach));
        end_of_second += in_second < held;
        in_second += !(lines->items[age].not_for >> LEVEL_L2 & 1);
    }
    uint32_t since_miss[REUSE_CLASSES];
    for (unsigned number = 0; number < REUSE_CLASSES; number++)
        since_miss[number] = line_was_reused_within(number << LINE_REUSE_SHIFT, reach)
                                 ? reuses * times[min_u64(reuse_class_limit(number), end_of_second)]
                                 : 0;
    const uint32_t until_eviction = times[end_of_second];
    const size_t moments = ((times[count] + (size_t)reuses * until_eviction) >> TIME_SHIFT) + 2;
    uint32_t *places = memset(ARRAY_RESERVE(order->places, moments), 0, moments * sizeof *places);
    for (size_t age = 0; age < count; age++) {
        UsedLine used = lines->items[age];
        bool was_written_back =
            age >= end_of_second && !second->is_write_through && line_written_distance(used.state) <= reach;
        times[age] = (times[age] + (was_written_back ? -until_eviction : since_miss[reuse_class(used)])) >> TIME_SHIFT;
        places[times[age] + 1]++;
    }
    for (size_t moment = 1; moment < moments; moment++)
        places[moment] += places[moment - 1];
    UsedLine *sorted = ARRAY_RESERVE(order->lines, count);
    for (size_t age = 0; age < count; age++) {
        UsedLine used = lines->items[age];
        /* What was written to a line that the second level still holds has not come down yet. */
        if (age < end_of_second && !second->is_write_through && line_written_distance(used.state) <= reach)
            used.state = LINE_NEW;
        sorted[places[times[age]]++] = used;
    }
    order->lines.count = count;
}

void third_level_order_free(ThirdLevelOrder *order) {
    free(order->lines.items);
    free(order->times.items);
    free(order->places.items);
}
