#include "simulation/sampling/covariance.h"

#include "base/numbers.h"
#include "base/system/host.h"

#include <math.h>

enum { LANES = 32, PLACE_DIMENSIONS = CODE_DIMENSIONS + SIGNAL_COUNT + 1 };
/* Standard deviations, as parts of a checkpoint's scale. */
static const double SHARED_PART = 1.2;
static const double NOISE = 0.1;
/* That of a trait's cost, in its prices. */
static const double COST_SPREAD = 5;
/* That of the constant cost, in the window's scale. It is so wide that only the samples decide it. */
static const double CONSTANT = 30;
/* How far apart checkpoints lie if they have no kind of event in common. Wholly different code lies about 3 apart. */
static const double BEHAVIOUR_DISTANCE = 0.5;

/* So many members, side by side. A member's place is its code, and the direction of its priced signals. */
typedef struct {
    float places[PLACE_DIMENSIONS][LANES];
    float deviations[LANES]; /* of the shared part; 0 beyond the last member */
    double shares[LANES];
} MemberBlock;

struct Covariance {
    const Population *population;
    MemberBlock *blocks;
    size_t block_count;
    double constant;
    double slopes[TRAITS];
    double *with_mean;
    double of_mean;
};

static void place_member(Covariance *covariance, size_t member) {
    const Population *population = covariance->population;
    const Features *features = &population->checkpoints[member].features;
    MemberBlock *block = &covariance->blocks[member / LANES];
    size_t lane = member % LANES;
    double scale = population->scales[member];
    for (size_t t = 0; t < CODE_DIMENSIONS; t++)
        block->places[t][lane] = features->code[t];
    for (size_t s = 0; s < SIGNAL_COUNT; s++)
        block->places[CODE_DIMENSIONS + s][lane] =
            (float)(BEHAVIOUR_DISTANCE * features->signals[s] * trait_price(CODE_DIMENSIONS + s) / scale);
    block->places[PLACE_DIMENSIONS - 1][lane] = (float)(BEHAVIOUR_DISTANCE * LEAST_SCALE / scale);
    block->deviations[lane] = (float)(SHARED_PART * scale);
    block->shares[lane] = population->shares[member];
}

/* The correlation is 1 / (1 + distance). */
ALWAYS_INLINE void find_shared(const Covariance *covariance, size_t member, const MemberBlock *others,
                               float shared[restrict LANES]) {
    const MemberBlock *own = &covariance->blocks[member / LANES];
    float squares[LANES] = {0};
    for (size_t d = 0; d < PLACE_DIMENSIONS; d++) {
        float place = own->places[d][member % LANES];
#pragma GCC unroll 4
        for (size_t lane = 0; lane < LANES; lane++)
            squares[lane] += (others->places[d][lane] - place) * (others->places[d][lane] - place);
    }
    float deviation = own->deviations[member % LANES];
    for (size_t lane = 0; lane < LANES; lane++)
        shared[lane] = deviation * others->deviations[lane] / (1 + sqrtf(squares[lane]));
}

static double noise_of(const Covariance *covariance, size_t member) {
    double deviation = NOISE * covariance->population->scales[member];
    return deviation * deviation;
}

/* Each pair of blocks is visited once, and adds to the members of both. The traits add nothing, as their mean is 0. */
HOT_LOOP static void sum_with_mean(Covariance *covariance) {
    const Population *population = covariance->population;
    for (size_t member = 0; member < population->count; member++) {
        double share = population->shares[member];
        double sums[LANES] = {0};
        for (size_t b = member / LANES; b < covariance->block_count; b++) {
            float shared[LANES];
            find_shared(covariance, member, &covariance->blocks[b], shared);
            for (size_t lane = 0; lane < LANES; lane++)
                sums[lane] += covariance->blocks[b].shares[lane] * shared[lane];
            if (b > member / LANES)
                for (size_t lane = 0; lane < LANES; lane++)
                    covariance->with_mean[b * LANES + lane] += share * shared[lane];
        }
        for (size_t lane = 0; lane < LANES; lane++)
            covariance->with_mean[member] += sums[lane];
        covariance->with_mean[member] += covariance->constant + share * noise_of(covariance, member);
        covariance->of_mean += share * covariance->with_mean[member];
    }
}

Covariance *covariance_new(const Population *population) {
    Covariance *covariance = allocate(1, sizeof *covariance);
    size_t blocks = divide_up(population->count, LANES);
    *covariance = (Covariance){population, allocate_aligned(blocks, sizeof(MemberBlock)), blocks,
                               CONSTANT * CONSTANT * population->square_scale,
                               .with_mean = allocate(blocks * LANES, sizeof(double))};
    for (size_t t = 0; t < TRAITS; t++)
        covariance->slopes[t] = pow(COST_SPREAD * trait_price(t) * population->deviations[t], 2);
    for (size_t member = 0; member < population->count; member++)
        place_member(covariance, member);
    sum_with_mean(covariance);
    return covariance;
}

void covariance_free(Covariance *covariance) {
    free(covariance->blocks);
    free(covariance->with_mean);
    free(covariance);
}

HOT_LOOP static void fill_column(const Covariance *covariance, size_t member, double *column) {
    const Population *population = covariance->population;
    double own[TRAITS];
    for (size_t t = 0; t < TRAITS; t++)
        own[t] = covariance->slopes[t] * population->traits[member * TRAITS + t];
    float shared[LANES];
    for (size_t i = 0; i < population->count; i++) {
        if (i % LANES == 0)
            find_shared(covariance, member, &covariance->blocks[i / LANES], shared);
        column[i] =
            covariance->constant + dot_product(own, population->traits + i * TRAITS, TRAITS) + shared[i % LANES];
    }
}

void covariance_column(const Covariance *covariance, size_t member, double *column) {
    fill_column(covariance, member, column);
    column[member] += noise_of(covariance, member);
}

double covariance_of_member(const Covariance *covariance, size_t member) {
    const double *traits = covariance->population->traits + member * TRAITS;
    float deviation = covariance->blocks[member / LANES].deviations[member % LANES];
    double variance = covariance->constant + deviation * deviation + noise_of(covariance, member);
    for (size_t t = 0; t < TRAITS; t++)
        variance += covariance->slopes[t] * traits[t] * traits[t];
    return variance;
}

const double *covariance_with_mean(const Covariance *covariance) {
    return covariance->with_mean;
}

double covariance_of_mean(const Covariance *covariance) {
    return covariance->of_mean;
}

double covariance_of_slope(const Covariance *covariance, size_t trait) {
    return covariance->slopes[trait];
}
