#include "simulation/learning/training/trainer.h"

#include "base/system/parallel.h"
#include "ml/deep/layer.h"
#include "ml/deep/pass.h"

#include <assert.h>
#include <math.h>

enum { MOST_SHARD = 240, WARM_UP_STEPS = 50 };
static const float LONGEST_SLOPE = 10;

typedef struct {
    size_t shards, shard; /* a batch, and the examples in each part of it */
    float rate, decay;
} Schedule;

/* The paper's rate. Its networks are so slow on a processor that small batches, and so more steps, serve them better.
 */
static const Schedule PAPER_PACE = {2, 24, 0.001F, 0};
static const Schedule COMPACT_PACE = {4, MOST_SHARD, 0.004F, 0.03F};

typedef struct {
    NetPass *pass;
    size_t draws[MOST_SHARD];
    size_t count;
    float *slopes;
    double loss;
} Shard;

struct Trainer {
    Model *model;
    Schedule pace;
    uint64_t seed;
    size_t threads;
    const ExampleSet *set;
    bool goes_back;
    Shard shards[];
};

Trainer *trainer_new(Model *model, uint64_t seed, size_t threads) {
    Schedule pace = model->network->features->counting == COUNT_AS_IN_PAPER ? PAPER_PACE : COMPACT_PACE;
    Trainer *trainer = allocate(1, sizeof *trainer + pace.shards * sizeof(Shard));
    *trainer = (Trainer){model, pace, seed, .threads = threads};
    for (size_t i = 0; i < pace.shards; i++)
        trainer->shards[i].pass = net_pass_new(&model->net, pace.shard, true);
    return trainer;
}

void trainer_free(Trainer *trainer) {
    for (size_t i = 0; i < trainer->pace.shards; i++)
        net_pass_free(trainer->shards[i].pass);
    free(trainer);
}

static bool run_shard(void *context, size_t index) {
    Trainer *trainer = context;
    Shard *shard = &trainer->shards[index];
    const ExampleSet *set = trainer->set;
    const uint8_t *examples[MOST_SHARD];
    size_t count = shard->count;
    for (size_t i = 0; i < count; i++) {
        examples[i] = example_at(set, shard->draws[i]);
        for (size_t line = 0; line < 3; line++)
            __builtin_prefetch(examples[i] + line * set->inputs / 2);
    }
    for (size_t i = 0; i < count; i++)
        inputs_to_floats(net_pass_input(shard->pass) + i * set->inputs, examples[i], set->inputs);
    const float *outputs = net_pass_forward(shard->pass, count);
    float *slopes = net_pass_output_slopes(shard->pass);
    size_t width = model_outputs(trainer->model);
    memset(slopes, 0, count * width * sizeof *slopes);
    shard->loss = 0;
    for (size_t i = 0; i < count; i++) {
        Answers answers = example_answers(set, examples[i]);
        shard->loss += latency_loss(trainer->model->heads, outputs + i * width, answers.latencies, answers.questions,
                                    slopes + i * width);
    }
    if (trainer->goes_back)
        shard->slopes = net_pass_backward(shard->pass, count);
    return true;
}

/* Gives the sum of the losses. */
static double run_shards(Trainer *trainer, const ExampleSet *set, bool goes_back) {
    trainer->set = set;
    trainer->goes_back = goes_back;
    parallel_for(trainer->pace.shards, trainer->threads, run_shard, trainer);
    double loss = 0;
    for (size_t i = 0; i < trainer->pace.shards; i++)
        loss += trainer->shards[i].loss;
    return loss;
}

double trainer_step(Trainer *trainer, const ExampleSet *set) {
    Model *model = trainer->model;
    Pedigree *pedigree = &model->pedigree;
    size_t batch = trainer->pace.shards * trainer->pace.shard;
    assert(batch > 0);
    Random random = {hash_mix(trainer->seed) ^ hash_mix(pedigree->examples)};
    for (Shard *shard = trainer->shards; shard < trainer->shards + trainer->pace.shards; shard++)
        for (shard->count = 0; shard->count < trainer->pace.shard; shard->count++)
            shard->draws[shard->count] = random_below(&random, set->draws.count);
    double loss = run_shards(trainer, set, true);
    for (size_t i = 1; i < trainer->pace.shards; i++)
        add_floats(trainer->shards[0].slopes, trainer->shards[i].slopes, model->net.parameter_count);
    double steps = (double)model->adam.steps;
    double steps_left = (double)divide_up(pedigree->planned - pedigree->examples, batch);
    double share = fmin((steps + 1) / WARM_UP_STEPS, steps_left / (steps + steps_left));
    adam_step(&model->adam, model->net.parameters, trainer->shards[0].slopes, model->net.parameter_count, batch,
              (AdamSettings){trainer->pace.rate * (float)share, LONGEST_SLOPE, trainer->pace.decay});
    pedigree->examples += batch;
    return loss / (double)batch;
}

double trainer_loss(Trainer *trainer, const ExampleSet *set) {
    double loss = 0;
    for (size_t next = 0; next < set->draws.count;) {
        for (Shard *shard = trainer->shards; shard < trainer->shards + trainer->pace.shards; shard++)
            for (shard->count = 0; shard->count < trainer->pace.shard && next < set->draws.count; shard->count++)
                shard->draws[shard->count] = next++;
        loss += run_shards(trainer, set, false);
    }
    return loss / (double)set->draws.count;
}
