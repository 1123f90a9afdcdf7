#include "ml/deep/adam.h"

#include "base/memory.h"
#include "base/system/host.h"
#include "ml/kernels/kernels.h"

#include <assert.h>
#include <math.h>

static const double SQUARE_DECAY = 0.999;

HOT_LOOP static float length_of(const float *gradients, size_t count) {
    enum { WAYS = 16 };
    float sums[WAYS] = {0};
    size_t i = 0;
    for (; i + WAYS <= count; i += WAYS)
        for (size_t way = 0; way < WAYS; way++)
            sums[way] += gradients[i + way] * gradients[i + way];
    float sum = 0;
    for (; i < count; i++)
        sum += gradients[i] * gradients[i];
    for (size_t way = 0; way < WAYS; way++)
        sum += sums[way];
    return sqrtf(sum);
}

void adam_step(Adam *adam, float *parameters, const float *gradients, size_t count, size_t examples,
               AdamSettings settings) {
    assert(count % TILE == 0);
    if (!adam->moments)
        adam->moments = allocate_aligned(2 * count, sizeof(float));
    double steps = (double)++adam->steps;
    double bias_correction = sqrt(1 - pow(SQUARE_DECAY, steps)) / (1 - pow(ADAM_MEAN_DECAY, steps));
    AdamRule rule = {.rate = settings.rate * bias_correction,
                     .square_decay = SQUARE_DECAY,
                     .weight_decay = (double)settings.rate * settings.decay,
                     .gradient_scale = fminf(1 / (float)examples, settings.longest / length_of(gradients, count))};
    host_kernels()->adam_update(parameters, adam->moments, gradients, count, &rule);
}
