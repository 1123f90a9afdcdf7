/* Runs the same 1,024 branches before and after a long plain loop. Each guards a store that may miss, whose address is
 * known late, and a load that would pass it. */
static volatile unsigned long table[1 << 16];
static volatile unsigned long sink;
static volatile unsigned long zero;

#define TWICE(code) code code
#define TIMES_32(code) TWICE(TWICE(TWICE(TWICE(TWICE(code)))))
#define STEP                                   \
    state = state * 6364136223846793005UL + 1; \
    if (state >> 63) {                         \
        table[state >> 40 & 0xffff] += 1;      \
        (&sink)[zero / state] = 1;             \
        (void)sink;                            \
    }

static void branchy(void) {
    for (unsigned long round = 0; round < 48; round++) {
        unsigned long state = round % 4;
        TIMES_32(TIMES_32(STEP))
    }
}

int main(void) {
    branchy();
    for (int i = 0; i < 300000; i++)
        sink += table[i * 3 & 0xffff];
    branchy();
    return 0;
}
