#include "base/math/random.h"

#include "base/numbers.h"

/* A narrower network, or one of fewer rounds, favours some orders of a short list. */
enum { LEAST_HALF_BITS = 4, ROUNDS = 6 };

/* A Feistel network permutes the numbers of twice `half_bits` bits; applying it until the result is below the count
 * permutes those. */
uint64_t shuffled(uint64_t index, uint64_t count, uint64_t seed) {
    unsigned half_bits = max_u64(LEAST_HALF_BITS, (log2_floor(power_of_two_at_least(count)) + 1) / 2);
    uint64_t mask = (1ULL << half_bits) - 1;
    do {
        Random keys = {seed};
        for (int round = 0; round < ROUNDS; round++) {
            uint64_t low = index & mask;
            index = low << half_bits | ((index >> half_bits ^ hash_mix(low + random_next(&keys))) & mask);
        }
    } while (index >= count);
    return index;
}
