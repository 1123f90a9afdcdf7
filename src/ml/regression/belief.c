/* The means are the whole model's, and the covariances those of its first process. A pending candidate adds one row to
 * the Cholesky factor, and so one row to the candidates' whitened covariances. */
#include "ml/regression/belief.h"

#include "base/numbers.h"
#include "base/system/parallel.h"
#include "ml/regression/regressor_parts.h"

#include <math.h>
#include <string.h>

typedef struct {
    ScaledInputs scaled_inputs;
    Matrix whitened; /* a row for each example, a column for each candidate */
} CandidateBlock;

struct Belief {
    const GaussianProcess *process;
    const double *values; /* only while it is made */
    size_t count;
    size_t padded;
    CandidateBlock *blocks;
    ARRAY(double *) pending; /* further rows of the whitened covariances */
    double *means;
    double *variances;
    double *deviations;
};

static size_t block_count(const Belief *belief) {
    return divide_up(belief->count, PREDICTION_BLOCK);
}

static bool fill_block(void *context, size_t index) {
    Belief *belief = context;
    const GaussianProcess *process = belief->process;
    const Encoding *encoding = &process->shape->encoding;
    CandidateBlock *block = &belief->blocks[index];
    size_t first = index * PREDICTION_BLOCK;
    size_t rows = min_u64(belief->count - first, PREDICTION_BLOCK);
    double *features = encode_rows(encoding, belief->values + first * encoding->input_count, rows);
    block->scaled_inputs = scaled_inputs_new(process->shape, rows);
    scaled_inputs_set(&block->scaled_inputs, process->shape, process->hyperparameters, features);
    block->whitened = process_covariances(process, &block->scaled_inputs);
    process_variances(process, block->whitened, &block->scaled_inputs, belief->variances + first);
    free(features);
    return true;
}

Belief *belief_new(const Regressor *model, size_t target, const double *values, size_t candidates, size_t threads) {
    const void *gp = model->kind == REGRESSOR_GP ? model->models[target] : NULL;
    if (model->kind == REGRESSOR_AUTO)
        gp = auto_gp(model->models[target]);
    if (!gp)
        return NULL;
    Belief *belief = allocate(1, sizeof *belief);
    *belief = (Belief){.process = gp_first_process(gp), .values = values, .count = candidates};
    belief->padded = round_up(candidates + 1, TILE);
    belief->blocks = allocate(block_count(belief) + 1, sizeof *belief->blocks);
    belief->means = allocate(3 * belief->padded, sizeof *belief->means);
    belief->variances = belief->means + belief->padded;
    belief->deviations = belief->variances + belief->padded;
    parallel_for(block_count(belief), threads, fill_block, belief);
    regressor_predict_target(model, target, values, candidates, threads, belief->means);
    for (size_t i = 0; i < candidates; i++) {
        belief->means[i] = belief_to_scale(belief, belief->means[i]);
        belief->deviations[i] = sqrt(belief->variances[i]);
    }
    return belief;
}

void belief_free(Belief *belief) {
    if (!belief)
        return;
    for (size_t i = 0; i < block_count(belief); i++) {
        scaled_inputs_free(&belief->blocks[i].scaled_inputs);
        free(belief->blocks[i].whitened.values);
    }
    for (size_t i = 0; i < belief->pending.count; i++)
        free(belief->pending.items[i]);
    free(belief->pending.items);
    free(belief->blocks);
    free(belief->means);
    free(belief);
}

const double *belief_means(const Belief *belief) {
    return belief->means;
}

const double *belief_deviations(const Belief *belief) {
    return belief->deviations;
}

/* Of one candidate with all, given the examples and those pending. To be freed. */
static double *covariances_with(const Belief *belief, size_t candidate) {
    const Kernels *kernels = host_kernels();
    const GaussianProcess *process = belief->process;
    const CandidateBlock *own = &belief->blocks[candidate / PREDICTION_BLOCK];
    size_t column = candidate % PREDICTION_BLOCK;
    double *covariances = allocate(belief->padded, sizeof *covariances);
    ScaledInputs one = {.count = 1};
    for (size_t term = 0; term < TERMS; term++)
        one.rows[term] = matrix_from(own->scaled_inputs.rows[term], column, 0);
    for (size_t i = 0; i < block_count(belief); i++) {
        const CandidateBlock *block = &belief->blocks[i];
        double *part = covariances + i * PREDICTION_BLOCK;
        covariance_fill(process->shape, process->hyperparameters, &one, &block->scaled_inputs, (Matrix){.values = part},
                        NULL);
        for (size_t row = 0; row < process->scaled_inputs.count; row++)
            kernels->add_scaled(part, matrix_row(block->whitened, row), -matrix_row(own->whitened, row)[column],
                                block->scaled_inputs.padded);
    }
    for (size_t i = 0; i < belief->pending.count; i++)
        kernels->add_scaled(covariances, belief->pending.items[i], -belief->pending.items[i][candidate],
                            belief->padded);
    return covariances;
}

void belief_add_pending(Belief *belief, size_t candidate) {
    double *row = covariances_with(belief, candidate);
    double pivot = belief->variances[candidate] + noise_variance(belief->process->hyperparameters);
    host_kernels()->scale(row, 1 / sqrt(pivot), belief->padded);
    *ARRAY_ADD(belief->pending) = row;
    for (size_t i = 0; i < belief->count; i++) {
        belief->variances[i] = fmax(belief->variances[i] - row[i] * row[i], 0);
        belief->deviations[i] = sqrt(belief->variances[i]);
    }
}

double belief_to_scale(const Belief *belief, double target) {
    const GaussianProcess *process = belief->process;
    double scaled = target_to_scale(&process->shape->scale, target);
    return warp(process->shape, process->hyperparameters, scaled).value;
}

double belief_from_scale(const Belief *belief, double scaled) {
    const GaussianProcess *process = belief->process;
    return target_from_scale(&process->shape->scale, unwarp(process->shape, process->hyperparameters, scaled));
}
