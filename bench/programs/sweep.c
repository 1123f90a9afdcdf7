/* Usage: sweep KIB LOADS. Reads every line of an array, over and over. Where the array is a little larger than a cache,
 * the number of misses depends on the replacement policy and on all that it did before. */
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc != 3)
        return 2;
    size_t words = strtoul(argv[1], NULL, 10) * 128;
    volatile long *array = malloc(words * sizeof(long));
    for (size_t i = 0; i < words; i += 8)
        array[i] = (long)i;
    long sum = 0;
    for (size_t pass = strtoul(argv[2], NULL, 10) * 8 / words; pass; pass--)
        for (size_t i = 0; i < words; i += 8)
            sum += array[i];
    return sum == 1;
}
