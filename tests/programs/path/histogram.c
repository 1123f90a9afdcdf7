/* A loop with three multiplications a round, whose rounds do not depend on each other. */
#include <corecast/region.h>
#include <stdlib.h>

enum { VALUES = 2048 };

static unsigned values[VALUES];
static int buckets[256];

__attribute__((noinline)) static void histogram(void) {
    for (int i = 0; i < VALUES; i++)
        buckets[values[i] * 2654435761U % 251]++;
}

int main(int argc, char **argv) {
    for (int i = 0; i < VALUES; i++)
        values[i] = rand();
    corecast_region_begin();
    for (int round = argc > 1 ? atoi(argv[1]) : 0; round > 0; round--)
        histogram();
    corecast_region_end();
    return buckets[0] < 0;
}
