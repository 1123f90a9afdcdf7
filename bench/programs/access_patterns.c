/* The patterns of access that tell replacement policies apart. Usage: access_patterns PATTERN KIB THOUSANDS, for the
 * size of its array and its number of accesses. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    volatile uint64_t value;
    char rest[56];
} Line;

static uint64_t next_random(void) {
    static uint64_t state = 88172645463325252;
    state ^= state << 13;
    state ^= state >> 7;
    return state ^= state << 17;
}

static size_t below(uint64_t random, size_t bound) {
    return (random >> 32) * bound >> 32;
}

static void sweep(Line *lines, size_t count, size_t accesses, size_t step) {
    for (size_t at = 0; accesses > 0; accesses--) {
        (void)lines[at].value;
        at = at + step < count ? at + step : at + step - count;
    }
}

static void update_at_random(Line *lines, size_t count, size_t accesses) {
    for (; accesses > 0; accesses--)
        lines[below(next_random(), count)].value++;
}

/* Each access picks from the array, its half, its quarter and so on. The popular lines are scattered over it. */
static void read_skewed(Line *lines, size_t count, size_t accesses) {
    for (; accesses > 0; accesses--) {
        uint64_t random = next_random();
        (void)lines[(below(random, count) >> random % 8) * 40503 % count].value;
    }
}

/* A twenty-fourth of the array is read at random, while the rest is scanned twice as fast. */
static void scan_over_hot_set(Line *lines, size_t count, size_t accesses) {
    size_t hot = count / 24;
    for (size_t done = 0, at = hot; done < accesses; done += 3) {
        (void)lines[below(next_random(), hot)].value;
        (void)lines[at].value;
        (void)lines[at + 1].value;
        at = at + 3 < count ? at + 2 : hot;
    }
}

int main(int argc, char **argv) {
    if (argc != 4)
        return 2;
    size_t count = strtoul(argv[2], NULL, 10) * 1024 / sizeof(Line);
    size_t accesses = strtoul(argv[3], NULL, 10) * 1000;
    Line *lines = aligned_alloc(sizeof(Line), count * sizeof(Line));
    for (size_t i = 0; i < count; i++)
        lines[i].value = i;
    if (!strcmp(argv[1], "sweep") || !strcmp(argv[1], "leap"))
        sweep(lines, count, accesses, !strcmp(argv[1], "leap") ? 7919 : 1);
    else if (!strcmp(argv[1], "random"))
        update_at_random(lines, count, accesses);
    else if (!strcmp(argv[1], "skewed"))
        read_skewed(lines, count, accesses);
    else if (!strcmp(argv[1], "scan"))
        scan_over_hot_set(lines, count, accesses);
    else
        return 2;
    return 0;
}
