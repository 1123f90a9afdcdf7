#include "ml/deep/adam.h"

#include "base/memory.h"
#include "base/system/host.h"

#include <math.h>

static const float MEAN_DECAY = 0.9F;
static const float SQUARE_DECAY = 0.999F;
static const float EPSILON = 1e-8F;
/* Keeps the moments of a dead unit from fading into subnormal numbers, which are slow. */
static const float FLOOR = 1e-15F;

HOT_LOOP static float length_of(const float *slopes, size_t count) {
    enum { WAYS = 16 };
    float sums[WAYS] = {0};
    size_t i = 0;
    for (; i + WAYS <= count; i += WAYS)
        for (size_t way = 0; way < WAYS; way++)
            sums[way] += slopes[i + way] * slopes[i + way];
    float sum = 0;
    for (; i < count; i++)
        sum += slopes[i] * slopes[i];
    for (size_t way = 0; way < WAYS; way++)
        sum += sums[way];
    return sqrtf(sum);
}

HOT_LOOP static void update(float *restrict parameters, float *restrict means, float *restrict squares,
                            const float *restrict slopes, size_t count, float scale, float rate, float shrinking) {
    for (size_t i = 0; i < count; i++) {
        float slope = scale * slopes[i] + FLOOR;
        means[i] += (1 - MEAN_DECAY) * (slope - means[i]);
        squares[i] += (1 - SQUARE_DECAY) * (slope * slope - squares[i]);
        parameters[i] -= shrinking * parameters[i] + rate * means[i] / (sqrtf(squares[i]) + EPSILON);
    }
}

void adam_step(Adam *adam, float *parameters, const float *slopes, size_t count, size_t examples, AdamSettings stride) {
    if (!adam->moments)
        adam->moments = allocate_aligned(2 * count, sizeof(float));
    double steps = (double)++adam->steps;
    float unbiased = (float)(sqrt(1 - pow(SQUARE_DECAY, steps)) / (1 - pow(MEAN_DECAY, steps)));
    float scale = fminf(1 / (float)examples, stride.longest / (length_of(slopes, count) + EPSILON));
    update(parameters, adam->moments, adam->moments + count, slopes, count, scale, stride.rate * unbiased,
           stride.rate * stride.decay);
}
