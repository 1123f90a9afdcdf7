/* Reads the clock that its first argument names before and after a loop, and writes the difference as the second says.
 */
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <time.h>

static long counter(void) {
    long value;
#if defined(__x86_64__)
    value = __builtin_ia32_rdtsc();
#elif defined(__aarch64__)
    __asm__ volatile("mrs %0, cntvct_el0" : "=r"(value));
#else
    __asm__ volatile("rdtime %0" : "=r"(value));
#endif
    return value;
}

static long now(const char *name) {
    struct timespec fine;
    struct timeval wall;
    struct rusage usage;
    if (!strcmp(name, "clock_gettime"))
        return clock_gettime(CLOCK_MONOTONIC, &fine), fine.tv_nsec;
    if (!strcmp(name, "gettimeofday"))
        return gettimeofday(&wall, NULL), wall.tv_usec;
    if (!strcmp(name, "getrusage"))
        return getrusage(RUSAGE_SELF, &usage), usage.ru_utime.tv_usec;
    return !strcmp(name, "counter") ? counter() : !strcmp(name, "time") ? time(NULL) : 0;
}

int main(int argc, char **argv) {
    long start = now(argv[1]);
    for (int i = 0; i < 1000; i++)
        __asm__ volatile("");
    char text[64] = "";
    struct iovec piece = {text, sprintf(text, "took %ld\n", now(argv[1]) - start)};
    if (!strcmp(argv[2], "writev"))
        return writev(1, &piece, 1) < 0;
    return !fwrite(text, !strcmp(argv[2], "binary") ? sizeof text : piece.iov_len, 1, stdout);
}
