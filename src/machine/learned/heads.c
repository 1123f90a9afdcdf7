#include "machine/learned/heads.h"

#include "base/math/random.h"
#include "base/system/host.h"
#include "ml/deep/runner.h"

#include <math.h>
#include <pthread.h>

enum { ODDS_BITS = 16, CHANCE_BITS = 13, NOISES = 1 << CHANCE_BITS };
/* Where the score of each Await is. */
enum { WAITING = LATENCY_STORE * HEAD_OUTPUTS };
/* Classes are drawn by the square of their odds. Much of a network's uncertainty is its own error rather than variation
 * in the core, and each time is a maximum of earlier times, so noise drawn at the plain odds would only ever add
 * cycles. Squaring keeps the classes that are about equally likely, and suppresses the unlikely ones. */
enum { DRAWING_POWER = 2 };
/* Long latencies are few, but they are most of the cycles. */
static const float REGRESSION_WEIGHT = 4;
static const float MOST_RATIO = 32;

/* Two to the power of minus an output that is not negative, with ODDS_BITS of fraction, within 0.3%. */
ALWAYS_INLINE int32_t halved(int32_t output) {
    int32_t fraction = output % OUTPUT_ONE;
    int32_t whole = output >> OUTPUT_BITS;
    return ((1 << ODDS_BITS) - 172 * fraction + (44 * fraction * fraction >> OUTPUT_BITS)) >> (whole < 31 ? whole : 31);
}

ALWAYS_INLINE int32_t regressed(Heads heads, const int16_t *head) {
    int32_t below_longest = ODDS_BITS * OUTPUT_ONE - head[REGRESSION];
    if (below_longest <= 0)
        return LONGEST_LATENCY;
    int64_t twice = 2 * (int64_t)halved(below_longest % OUTPUT_ONE) >> earlier(below_longest >> OUTPUT_BITS, 31);
    return (int32_t)later((twice - 1) / 2, (Cycle)heads.classes - 1);
}

/* Adding Gumbel noise to the scores and taking the highest draws a class by its odds. A head uses consecutive entries.
 */
static int16_t noise[NOISES + HEAD_OUTPUTS];
static const int16_t NO_NOISE[HEAD_OUTPUTS];

static void make_noise(void) {
    Random random = {1};
    size_t count = COUNT_OF(noise);
    for (size_t i = 0; i < count; i++) {
        size_t place = random_below(&random, i + 1);
        double share = ((double)i + 0.5) / (double)count;
        noise[i] = noise[place];
        noise[place] = (int16_t)lrint(-log2(-log(share)) * OUTPUT_ONE / DRAWING_POWER);
    }
}

void heads_prepare(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_noise);
}

ALWAYS_INLINE int32_t best_class(int32_t classes, const int16_t *head, const int16_t *added) {
    /* The class is kept in the low bits, so that the loop becomes one maximum of vectors. */
    int32_t best = INT32_MIN;
    for (int32_t i = 0; i < HEAD_OUTPUTS; i++) {
        int32_t score = (head[i] + added[i] - (i < classes ? 0 : 1 << 20)) * HEAD_OUTPUTS + REGRESSION - i;
        best = score > best ? score : best;
    }
    return REGRESSION - (best & (HEAD_OUTPUTS - 1));
}

ALWAYS_INLINE uint16_t read_head(Heads heads, const int16_t *head, uint64_t chance) {
    int32_t classes = (int32_t)heads.classes;
    int32_t class = best_class(classes, head, heads.draws ? noise + chance % NOISES : NO_NOISE);
    return (uint16_t)(class + 1 < classes ? class : regressed(heads, head));
}

HOT_LOOP static void read_heads(Heads heads, const int16_t *outputs, unsigned questions, uint64_t chance,
                                Latencies *latencies) {
    *latencies = (Latencies){0};
    _Pragma("GCC unroll 4") for (size_t kind = 0; kind < TIMED_ANSWERS; kind++) {
        if (questions >> kind & 1)
            latencies->of[kind] = read_head(heads, outputs + kind * HEAD_OUTPUTS, chance >> (kind * CHANCE_BITS));
    }
    if (questions >> AWAITED & 1)
        latencies->of[AWAITED] = best_class(AWAITS, outputs + WAITING, NO_NOISE);
}

void read_latencies(Heads heads, const int16_t *outputs, unsigned questions, uint64_t chance, Latencies *latencies) {
    read_heads(heads, outputs, questions, chance, latencies);
}

double expected_latency(Heads heads, const int16_t *head) {
    double sum = 0;
    double cycles = 0;
    for (size_t i = 0; i < heads.classes; i++) {
        double odds = exp2((double)head[i] / OUTPUT_ONE);
        sum += odds;
        cycles += odds * (i + 1 < heads.classes ? (double)i : regressed(heads, head));
    }
    return cycles / sum;
}

static float class_loss(size_t classes, const float *scores, size_t truth, float *slopes) {
    enum { NEGLIGIBLE = -24 };
    float best = scores[0];
    float sum = 0;
    for (size_t i = 1; i < classes; i++)
        best = scores[i] > best ? scores[i] : best;
    for (size_t i = 0; i < classes; i++)
        sum += slopes[i] = scores[i] - best > NEGLIGIBLE ? exp2f(scores[i] - best) : 0;
    for (size_t i = 0; i < classes; i++)
        slopes[i] /= sum;
    slopes[truth] -= 1;
    return log2f(sum) + best - scores[truth];
}

/* Beyond MOST_RATIO it goes on in a straight line. */
static float regression_loss(float output, uint16_t truth, float *slope) {
    float miss = log2f((float)truth + 1) - output;
    float held = fminf(miss, log2f(MOST_RATIO));
    float ratio = exp2f(held);
    *slope = REGRESSION_WEIGHT * (1 - ratio);
    return REGRESSION_WEIGHT * ((ratio - 1) * (float)M_LOG2E - held + (ratio - 1) * (miss - held));
}

float latency_loss(Heads heads, const float *outputs, Latencies truth, unsigned questions, float *slopes) {
    float loss = 0;
    for (size_t kind = 0; kind < TIMED_ANSWERS; kind++) {
        if (!(questions >> kind & 1))
            continue;
        size_t at = kind * HEAD_OUTPUTS;
        size_t class = min_u64(truth.of[kind], heads.classes - 1);
        loss += class_loss(heads.classes, outputs + at, class, slopes + at);
        if (class + 1 == heads.classes)
            loss += regression_loss(outputs[at + REGRESSION], truth.of[kind], &slopes[at + REGRESSION]);
    }
    if (questions >> AWAITED & 1)
        loss += class_loss(AWAITS, outputs + WAITING, truth.of[AWAITED], slopes + WAITING);
    return loss;
}
