#include "simulation/learning/training/learning.h"

#include "base/text/units.h"
#include "simulation/learning/training/stretches.h"
#include "simulation/learning/training/trainer.h"

#include <math.h>
#include <time.h>

enum { CHECKPOINTS = 20, KEPT_BYTES = 1 << 30, MOST_PASSES = 40, MOST_VALIDATION = 100000, LEAST_VALIDATION = 100 };
/* Of the way forward, by default: some minutes of one core in all. */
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
    session->model->pedigree.seconds += now - session->counted;
    session->counted = now;
    return model_save(session->model, session->learning->path, error);
}

/* A training that was cut short, if only before its validation, keeps its start, so that the same request ends at the
 * same number of examples. */
static bool plan(Model *model, uint64_t asked, size_t kept, Error *error) {
    Pedigree *pedigree = &model->pedigree;
    bool is_cut_short = pedigree->planned && isnan(pedigree->validation_error);
    if (is_cut_short && !asked)
        return true;
    if (!is_cut_short)
        pedigree->earlier = pedigree->examples;
    uint64_t suitable = min_u64(TRAINING_MULTIPLICATIONS / model->net.multiplications, (uint64_t)MOST_PASSES * kept);
    uint64_t planned = pedigree->earlier + min_u64(asked ? asked : suitable, INT64_MAX / 2);
    if (planned < pedigree->examples && planned != pedigree->planned) {
        char seen[QUANTITY_TEXT];
        return FAIL_USAGE(error,
                          "--examples: the training to resume has seen %s already; give more, or leave the option out",
                          format_grouped(pedigree->examples - pedigree->earlier, seen));
    }
    pedigree->planned = planned;
    pedigree->validation_error = NAN;
    return true;
}

static bool train(Session *session, Trainer *trainer, Error *error) {
    Pedigree *pedigree = &session->model->pedigree;
    const Learning *learning = session->learning;
    uint64_t between = divide_up(pedigree->planned - pedigree->earlier, CHECKPOINTS);
    uint64_t checkpoint = pedigree->examples + between;
    double losses = 0;
    uint64_t steps = 0;
    for (bool goes_on = true; goes_on && pedigree->examples < pedigree->planned;) {
        losses += trainer_step(trainer, &session->training);
        steps++;
        if (!isfinite(losses))
            return FAIL(error, "training went astray: the loss is not a number; try another --seed");
        LearningReport report = {
            pedigree->examples, pedigree->planned, session->training.draws.count, session->training.distinct, NAN, NAN};
        if (pedigree->examples >= min_u64(checkpoint, pedigree->planned)) {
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

static bool gather(Session *session, const Syllabus *syllabus, Error *error) {
    Model *model = session->model;
    const Learning *learning = session->learning;
    size_t kept = min_u64(learning->kept ?: KEPT_BYTES / (model_inputs(model) + sizeof(Answers)), INT32_MAX);
    Drawing drawing = {kept, true, learning->seed, learning->threads};
    if ((!model->pedigree.examples && !measure_depth(&syllabus->training, &model->depth, error)) ||
        !examples_gather(&session->training, model, &syllabus->training, drawing, error))
        return false;
    model->beyond_rob = max_u64(model->beyond_rob, session->training.beyond_rob);
    latency_caps_merge(&model->ceilings, &session->training.ceilings);
    if (!plan(model, learning->examples, session->training.draws.count, error))
        return false;
    /* All the checkpoints together take a small part of the time. */
    uint64_t checked = (model->pedigree.planned - model->pedigree.earlier) / CHECKPOINTS / 8;
    drawing.most = min_u64(max_u64(checked, LEAST_VALIDATION), MOST_VALIDATION);
    return examples_gather(&session->validation, model, &syllabus->validation, drawing, error);
}

static bool learn_network(Session *session, const Syllabus *syllabus, Error *error) {
    bool is_done = gather(session, syllabus, error);
    if (is_done) {
        Trainer *trainer = trainer_new(session->model, session->learning->seed, session->learning->threads);
        is_done = train(session, trainer, error);
        trainer_free(trainer);
    }
    examples_free(&session->training);
    examples_free(&session->validation);
    return is_done;
}

bool model_learn(Model *model, const Syllabus *syllabus, const Learning *learning, Error *error) {
    Session session = {model, learning, .counted = processor_seconds()};
    if (!model->network)
        model->pedigree.validation_error = NAN;
    for (size_t i = 0; !model->pedigree.examples && i < syllabus->training.lessons.count; i++)
        model->pedigree.seconds += syllabus->training.lessons.items[i]->seconds;
    bool is_learnt = model->network ? learn_network(&session, syllabus, error)
                                    : correction_fit(&model->correction, &syllabus->training, error);
    return is_learnt && save(&session, error);
}
