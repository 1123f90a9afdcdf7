#include "simulation/learning/training/learning.h"

#include "base/system/parallel.h"
#include "base/text/units.h"
#include "ml/deep/layer.h"
#include "ml/deep/pass.h"
#include "simulation/learning/training/examples.h"
#include "simulation/learning/training/stretches.h"

#include <assert.h>
#include <math.h>
#include <time.h>

/* Gradient descent on a model's network. A batch is drawn by the count of examples so far, and summed in a fixed number
 * of shards. So the result does not depend on the threads, or on whether training was stopped and resumed. */

typedef struct Trainer Trainer;

enum { MOST_SHARD = 240, WARM_UP_STEPS = 50 };
static const float LONGEST_SLOPE = 10;

typedef struct {
    size_t shards, shard; /* a batch, and the examples in each part of it */
    float rate, decay;
} Schedule;

/* The paper's rate. Its networks are so slow on a processor that small batches, and so more steps, serve them better.
 */
static const Schedule PAPER_SCHEDULE = {2, 24, 0.001F, 0};
static const Schedule COMPACT_SCHEDULE = {4, MOST_SHARD, 0.004F, 0.03F};

typedef struct {
    NetPass *pass;
    size_t draws[MOST_SHARD];
    size_t count;
    float *slopes;
    double loss;
} Shard;

struct Trainer {
    Model *model;
    Schedule schedule;
    uint64_t seed;
    size_t threads;
    const ExampleSet *set;
    bool goes_back;
    Shard shards[];
};

static Trainer *trainer_new(Model *model, uint64_t seed, size_t threads) {
    Schedule schedule = model->network->features->counting == COUNT_AS_IN_PAPER ? PAPER_SCHEDULE : COMPACT_SCHEDULE;
    Trainer *trainer = allocate(1, sizeof *trainer + schedule.shards * sizeof(Shard));
    *trainer = (Trainer){model, schedule, seed, .threads = threads};
    for (size_t i = 0; i < schedule.shards; i++)
        trainer->shards[i].pass = net_pass_new(&model->net, schedule.shard, true);
    return trainer;
}

static void trainer_free(Trainer *trainer) {
    for (size_t i = 0; i < trainer->schedule.shards; i++)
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
    float *slopes = net_pass_output_gradients(shard->pass);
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
    parallel_for(trainer->schedule.shards, trainer->threads, run_shard, trainer);
    double loss = 0;
    for (size_t i = 0; i < trainer->schedule.shards; i++)
        loss += trainer->shards[i].loss;
    return loss;
}

/* Takes one step, at a rate that falls to nothing over the model's planned examples. Gives the mean loss. */
static double trainer_step(Trainer *trainer, const ExampleSet *set) {
    Model *model = trainer->model;
    Provenance *provenance = &model->provenance;
    size_t batch = trainer->schedule.shards * trainer->schedule.shard;
    assert(batch > 0);
    Random random = {hash_mix(trainer->seed) ^ hash_mix(provenance->examples)};
    for (Shard *shard = trainer->shards; shard < trainer->shards + trainer->schedule.shards; shard++)
        for (shard->count = 0; shard->count < trainer->schedule.shard; shard->count++)
            shard->draws[shard->count] = random_below(&random, set->draws.count);
    double loss = run_shards(trainer, set, true);
    for (size_t i = 1; i < trainer->schedule.shards; i++)
        add_floats(trainer->shards[0].slopes, trainer->shards[i].slopes, model->net.parameter_count);
    double steps = (double)model->adam.steps;
    double steps_left = (double)divide_up(provenance->planned - provenance->examples, batch);
    double share = fmin((steps + 1) / WARM_UP_STEPS, steps_left / (steps + steps_left));
    adam_step(&model->adam, model->net.parameters, trainer->shards[0].slopes, model->net.parameter_count, batch,
              (AdamSettings){trainer->schedule.rate * (float)share, LONGEST_SLOPE, trainer->schedule.decay});
    provenance->examples += batch;
    return loss / (double)batch;
}

/* The mean loss over all of a set, which it does not learn from. */
static double trainer_loss(Trainer *trainer, const ExampleSet *set) {
    double loss = 0;
    for (size_t next = 0; next < set->draws.count;) {
        for (Shard *shard = trainer->shards; shard < trainer->shards + trainer->schedule.shards; shard++)
            for (shard->count = 0; shard->count < trainer->schedule.shard && next < set->draws.count; shard->count++)
                shard->draws[shard->count] = next++;
        loss += run_shards(trainer, set, false);
    }
    return loss / (double)set->draws.count;
}

enum { CHECKPOINTS = 20, KEPT_BYTES = 1 << 30, MOST_PASSES = 40, MOST_VALIDATION = 100000, LEAST_VALIDATION = 100 };
/* The default length of a training, in multiplications of the forward pass: some minutes of one core in all. */
static const uint64_t TRAINING_MULTIPLICATIONS = 2000000000000;

double processor_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

typedef struct {
    Model *model;
    const Learning *learning;
    ExampleSet training, validation;
    double counted; /* the processor's seconds, as far as the model has been charged */
} Session;

static bool save(Session *session, Error *error) {
    double now = processor_seconds();
    session->model->provenance.seconds += now - session->counted;
    session->counted = now;
    return model_save(session->model, session->learning->path, error);
}

/* A training that was cut short, if only before its validation, keeps its start, so that the same request ends at the
 * same number of examples. */
static bool plan(Model *model, uint64_t asked, size_t kept, Error *error) {
    Provenance *provenance = &model->provenance;
    bool is_cut_short = provenance->planned && isnan(provenance->validation_error);
    if (is_cut_short && !asked)
        return true;
    if (!is_cut_short)
        provenance->earlier = provenance->examples;
    uint64_t suitable = min_u64(TRAINING_MULTIPLICATIONS / model->net.multiplications, (uint64_t)MOST_PASSES * kept);
    uint64_t planned = provenance->earlier + min_u64(asked ? asked : suitable, INT64_MAX / 2);
    if (planned < provenance->examples && planned != provenance->planned) {
        char seen[QUANTITY_TEXT];
        return FAIL_USAGE(error,
                          "--examples: the training to resume has seen %s already; give more, or leave the option out",
                          format_grouped(provenance->examples - provenance->earlier, seen));
    }
    provenance->planned = planned;
    provenance->validation_error = NAN;
    return true;
}

static bool train(Session *session, Trainer *trainer, Error *error) {
    Provenance *provenance = &session->model->provenance;
    const Learning *learning = session->learning;
    uint64_t between = divide_up(provenance->planned - provenance->earlier, CHECKPOINTS);
    uint64_t checkpoint = provenance->examples + between;
    double losses = 0;
    uint64_t steps = 0;
    for (bool goes_on = true; goes_on && provenance->examples < provenance->planned;) {
        losses += trainer_step(trainer, &session->training);
        steps++;
        if (!isfinite(losses))
            return FAIL(error, "training went astray: the loss is not a number; try another --seed");
        LearningReport report = {provenance->examples,
                                 provenance->planned,
                                 session->training.draws.count,
                                 session->training.distinct,
                                 NAN,
                                 NAN};
        if (provenance->examples >= min_u64(checkpoint, provenance->planned)) {
            report.loss = losses / (double)steps;
            report.validation_loss = trainer_loss(trainer, &session->validation);
            checkpoint += between;
            losses = 0;
            steps = 0;
            if (!save(session, error))
                return false;
        }
        goes_on = learning->report(learning->context, &report);
    }
    return true;
}

static bool gather(Session *session, const DataSplit *split, Error *error) {
    Model *model = session->model;
    const Learning *learning = session->learning;
    size_t kept = min_u64(learning->kept ?: KEPT_BYTES / (model_inputs(model) + sizeof(Answers)), INT32_MAX);
    Drawing drawing = {kept, true, learning->seed, learning->threads};
    if ((!model->provenance.examples && !measure_depth(&split->training, &model->depth, error)) ||
        !examples_gather(&session->training, model, &split->training, drawing, error))
        return false;
    model->beyond_rob = max_u64(model->beyond_rob, session->training.beyond_rob);
    latency_caps_merge(&model->caps, &session->training.caps);
    if (!plan(model, learning->examples, session->training.draws.count, error))
        return false;
    /* All the checkpoints together take a small part of the time. */
    uint64_t checked = (model->provenance.planned - model->provenance.earlier) / CHECKPOINTS / 8;
    drawing.most = min_u64(max_u64(checked, LEAST_VALIDATION), MOST_VALIDATION);
    return examples_gather(&session->validation, model, &split->validation, drawing, error);
}

static bool learn_network(Session *session, const DataSplit *split, Error *error) {
    bool is_done = gather(session, split, error);
    if (is_done) {
        Trainer *trainer = trainer_new(session->model, session->learning->seed, session->learning->threads);
        is_done = train(session, trainer, error);
        trainer_free(trainer);
    }
    examples_free(&session->training);
    examples_free(&session->validation);
    return is_done;
}

bool model_learn(Model *model, const DataSplit *split, const Learning *learning, Error *error) {
    Session session = {model, learning, .counted = processor_seconds()};
    if (!model->network)
        model->provenance.validation_error = NAN;
    for (size_t i = 0; !model->provenance.examples && i < split->training.lessons.count; i++)
        model->provenance.seconds += split->training.lessons.items[i]->seconds;
    bool is_learnt = model->network ? learn_network(&session, split, error)
                                    : correction_fit(&model->correction, &split->training, error);
    return is_learnt && save(&session, error);
}
