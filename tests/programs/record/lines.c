/* Uses lines in many ways: clears and copies memory out of alignment, runs code for the first time now and then, and
 * counts with atomics. About 3 million instructions. */
#include <stdio.h>
#include <string.h>

static char memory[3 << 20];
static _Atomic unsigned counts[4096];

int main(void) {
    static const char *const FORMATS[] = {"%lu", "%lx", "%30lo", "%-9.7ld"};
    unsigned long state = 1;
    for (int i = 0; i < 2000; i++) {
        state = state * 6364136223846793005UL + 1;
        size_t size = (state >> 40) % (i % 100 ? 900 : 60000);
        char *place = memory + (state >> 20) % (1 << 20);
        memset(place, 0, size);
        snprintf(place + size, 40, FORMATS[i / 500], state);
        memcpy(place + (1 << 20) + 77, place, size / 2);
        counts[state >> 52]++;
    }
    return memory[0];
}
