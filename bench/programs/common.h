/* Deterministic inputs and the command line shared by the workload programs. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    uint64_t (*run)(void); /* returns a checksum, so the work cannot be optimised away */
} Workload;

#ifdef __aarch64__
/* The C library's memset clears with DC ZVA, whose addresses QEMU does not show a plugin. With plain stores,
 * gem5 and a recording see the same accesses. */
__attribute__((optimize("no-tree-loop-distribute-patterns"))) void *memset(void *start, int value, size_t size) {
    typedef unsigned char Chunk __attribute__((vector_size(32), aligned(1), may_alias));
    unsigned char *at = start;
    for (; size >= sizeof(Chunk); at += sizeof(Chunk), size -= sizeof(Chunk))
        *(Chunk *)at = (Chunk){0} + (unsigned char)value;
    while (size--)
        *at++ = (unsigned char)value;
    return start;
}
#endif

static uint64_t rng_state = 0x2545F4914F6CDD1DULL;

static inline uint64_t rng(void) {
    rng_state ^= rng_state << 13;
    rng_state ^= rng_state >> 7;
    rng_state ^= rng_state << 17;
    return rng_state;
}

static inline double rng_unit(void) {
    return (double)(rng() >> 11) * 0x1p-53;
}

/* Prose-like text: 1,024 made-up words, the low-numbered ones far more frequent. */
static char *make_text(size_t size) {
    static char words[1024][8];
    for (int w = 0; w < 1024; w++) {
        uint64_t bits = rng();
        for (int c = 0; c < 8; c++, bits >>= 4)
            words[w][c] = "etaoinshrdlcumwf"[bits & 15];
    }
    char *text = malloc(size + 16);
    for (size_t at = 0; at < size;) {
        uint64_t bits = rng();
        unsigned w = (bits & 1023) >> ((bits >> 10) & 7);
        memcpy(text + at, words[w], 8);
        at += 2 + w % 7;
        text[at++] = (bits >> 20) % 12 ? ' ' : '\n';
    }
    text[size] = '\0';
    return text;
}

/* Usage: PROGRAM NAME|all [REPEATS]. Every repeat works on fresh data. */
static int run_workloads(const Workload *list, size_t count, int argc, char **argv) {
    int repeats = argc > 2 ? atoi(argv[2]) : 1, found = 0;
    for (size_t i = 0; argc > 1 && i < count; i++) {
        if (strcmp(argv[1], list[i].name) && strcmp(argv[1], "all"))
            continue;
        uint64_t sum = 0;
        for (int r = 0; r < repeats; r++)
            sum += list[i].run();
        printf("%s %llu\n", list[i].name, (unsigned long long)sum);
        found = 1;
    }
    if (found)
        return 0;
    for (size_t i = 0; i < count; i++)
        puts(list[i].name);
    return argc > 1 ? 2 : 0;
}
