
#include "study/evaluators/evaluators.h"

typedef struct {
    Evaluator evaluator;
    Space view;
    Evaluator *simulator;
} Screener;

typedef struct {
    const Design *designs;
    Receiver receiver;
} ScreenBatch;

Space screen_view(const Space *space) {
    Space view = *space;
    view.set_count = space->configured_count;
    if (space->evaluation.screen.workloads.count)
        view.evaluation.workloads = space->evaluation.screen.workloads;
    return view;
}

static bool receive(void *context, size_t index, const Outcome *simulated) {
    const ScreenBatch *batch = context;
    const Design *design = &batch->designs[index];
    const Screen *screen = &design->space->evaluation.screen;
    Outcome outcome = {.failure = simulated->failure};
    for (size_t i = 0; i < simulated->metrics.count; i++)
        metrics_set(&outcome.metrics, simulated->metrics.items[i].name, simulated->metrics.items[i].value);
    for (size_t i = 0; !outcome.failure && i < screen->conversions.count; i++) {
        const Conversion *conversion = &screen->conversions.items[i];
        metrics_set(&outcome.metrics, conversion->metric,
                    design_evaluate(design, &conversion->expression, &simulated->metrics).number);
    }
    bool goes_on = batch->receiver.receive(batch->receiver.context, index, &outcome);
    metrics_free(&outcome.metrics);
    return goes_on;
}

static bool report(void *context, double designs_done) {
    const ScreenBatch *batch = context;
    return batch->receiver.report(batch->receiver.context, designs_done);
}

static bool evaluate(Evaluator *evaluator, const Design *designs, size_t count, Receiver receiver, Error *error) {
    Evaluator *simulator = ((Screener *)evaluator)->simulator;
    simulator->traces = evaluator->traces;
    return simulator->evaluate(simulator, designs, count,
                               (Receiver){receive, report, &(ScreenBatch){designs, receiver}}, error);
}

static void close_screen(Evaluator *evaluator) {
    Evaluator *simulator = ((Screener *)evaluator)->simulator;
    simulator->close(simulator);
    free(evaluator);
}

static void add_fact(Facts *facts, const char *kind, const char *name, const char *value) {
    char *subject = format_text("the screen's %s %s", kind, name);
    facts_add(facts, subject, value, false);
    free(subject);
}

static void add_facts(Facts *facts, const Space *space) {
    for (size_t i = space->set_count; i < space->configured_count; i++) {
        const Column *column = &space->columns.items[i];
        char text[SETTING_TEXT];
        add_fact(facts, "parameter", column->parameter->key,
                 column->formula.text ? column->formula.text
                                      : value_text(column->parameter, axis_value(&column->axis, 0), text));
    }
    for (size_t i = 0; i < space->evaluation.screen.conversions.count; i++) {
        const Conversion *conversion = &space->evaluation.screen.conversions.items[i];
        add_fact(facts, "metric", conversion->metric, conversion->expression.text);
    }
}

Evaluator *screen_open(const Space *space, const SimulationSettings *settings, Error *error) {
    Screener *screener = allocate(1, sizeof *screener);
    screener->view = screen_view(space);
    screener->simulator = simulator_open(&screener->view, settings, error);
    if (!screener->simulator) {
        error_locate(error, "%s: the screen", space->path);
        free(screener);
        return NULL;
    }
    add_facts(&screener->simulator->facts, space);
    screener->evaluator = *screener->simulator;
    screener->evaluator.evaluate = evaluate;
    screener->evaluator.close = close_screen;
    return &screener->evaluator;
}
