/* A blend of models that err in different ways, in the shares that predict held-out rows best. */
#include "base/numbers.h"
#include "ml/model.h"
#include "ml/regression/regressor_parts.h"
#include <math.h>
#include <string.h>

/* The first also gives the spread. */
static const ModelType *const PARTS[] = {&GP_MODEL, &DEEP_MODEL, &TREES_MODEL, &LINEAR_MODEL};

/* Shares are coarse, since finer ones would fit the held-out rows' noise. */
enum { PART_COUNT = COUNT_OF(PARTS), PORTIONS = 10 };

typedef struct {
    void *parts[PART_COUNT]; /* NULL where not used */
    int portions[PART_COUNT];
} Blend;

const void *auto_gp(const void *model) {
    return ((const Blend *)model)->parts[0];
}

char *auto_describe(const void *model) {
    const Blend *blend = model;
    char *text = copy_text("");
    for (size_t i = 0; i < PART_COUNT; i++) {
        if (!blend->portions[i])
            continue;
        char *longer = blend->portions[i] == PORTIONS
                           ? copy_text(PARTS[i]->name)
                           : format_text("%s%s%d%% %s", text, *text ? ", " : "", 100 / PORTIONS * blend->portions[i],
                                         PARTS[i]->name);
        free(text);
        text = longer;
    }
    return text;
}

static double blended(const Blend *blend, double *const predictions[PART_COUNT], size_t row) {
    double sum = 0;
    for (size_t i = 0; i < PART_COUNT; i++)
        if (blend->portions[i])
            sum += predictions[i][row] * blend->portions[i] / PORTIONS;
    return sum;
}

/* In logarithms if it can be, so that one target near zero does not decide alone. */
static double blend_error(const Blend *blend, double *const predictions[PART_COUNT], const Examples *examples,
                          bool is_relative) {
    double sum = 0;
    for (size_t row = 0; row < examples->rows; row++) {
        double truth = examples->targets[row];
        double predicted = blended(blend, predictions, row);
        sum += fabs(is_relative ? log(predicted / truth) : predicted - truth);
    }
    return sum;
}

/* Moves one portion at a time from part to part, while that helps. */
static void choose_portions(Blend *blend, double *const predictions[PART_COUNT], const Examples *examples) {
    bool is_relative = target_scale_standard(examples, 0).is_log;
    double least = blend_error(blend, predictions, examples, is_relative);
    for (bool has_moved = true; has_moved;) {
        has_moved = false;
        for (size_t move = 0; move < PART_COUNT * PART_COUNT; move++) {
            Blend moved = *blend;
            moved.portions[move % PART_COUNT]++;
            if (--moved.portions[move / PART_COUNT] < 0 || !blend->parts[move % PART_COUNT])
                continue;
            double error = blend_error(&moved, predictions, examples, is_relative);
            if (error < least) {
                least = error;
                *blend = moved;
                has_moved = true;
            }
        }
    }
}

static void *fit_part(const Training *training, size_t part, Outputs held_out, const double *rival) {
    Training own = *training;
    own.rival = rival;
    own.earlier = training->earlier ? ((const Blend *)training->earlier)->parts[part] : NULL;
    return PARTS[part]->fit(&own, held_out);
}

static void *fit(const Training *training, Outputs held_out) {
    const Examples *examples = &training->examples;
    Blend *blend = allocate(1, sizeof *blend);
    blend->portions[0] = PORTIONS;
    if (training->is_quick) {
        blend->parts[0] = fit_part(training, 0, held_out, NULL);
        return blend;
    }
    double *predictions[PART_COUNT];
    for (size_t i = 0; i < PART_COUNT; i++) {
        predictions[i] = allocate_unknown(examples->rows);
        blend->parts[i] = fit_part(training, i, (Outputs){predictions[i], held_out.spreads}, i ? predictions[0] : NULL);
    }
    choose_portions(blend, predictions, examples);
    for (size_t row = 0; row < examples->rows; row++)
        held_out.values[row] = blended(blend, predictions, row);
    for (size_t i = 0; i < PART_COUNT; i++) {
        free(predictions[i]);
        /* A process that has seen every row is worth keeping for its spread alone. */
        if (!blend->portions[i] && (i > 0 || examples->rows > GP_MOST_ROWS)) {
            PARTS[i]->free(blend->parts[i]);
            blend->parts[i] = NULL;
        }
    }
    for (size_t row = 0; !blend->parts[0] && row < examples->rows; row++)
        held_out.spreads[row] = NAN;
    return blend;
}

static void predict(const void *model, const double *values, size_t rows, Outputs outputs) {
    const Blend *blend = model;
    double room[PART_COUNT][PREDICTION_BLOCK];
    double *predictions[PART_COUNT];
    for (size_t i = 0; i < PART_COUNT; i++) {
        predictions[i] = room[i];
        double *spreads = i == 0 && blend->parts[i] ? outputs.spreads : NULL;
        if (blend->portions[i] || spreads)
            PARTS[i]->predict(blend->parts[i], values, rows, (Outputs){predictions[i], spreads});
    }
    for (size_t row = 0; row < rows; row++)
        outputs.values[row] = blended(blend, predictions, row);
}

static void release(void *model) {
    Blend *blend = model;
    for (size_t i = 0; blend && i < PART_COUNT; i++)
        PARTS[i]->free(blend->parts[i]);
    free(blend);
}

static json_t *save(const void *model) {
    const Blend *blend = model;
    json_t *saved = json_object();
    for (size_t i = 0; i < PART_COUNT; i++)
        if (blend->parts[i])
            json_object_set_new(
                saved, PARTS[i]->name,
                json_pack("{siso}", "tenths", blend->portions[i], "model", PARTS[i]->save(blend->parts[i])));
    return saved;
}

static void *load(const json_t *saved, size_t inputs, size_t targets) {
    Blend *blend = allocate(1, sizeof *blend);
    int total = 0;
    for (size_t i = 0; i < PART_COUNT; i++) {
        json_t *part = NULL;
        int portions = 0;
        json_unpack(json_object_get(saved, PARTS[i]->name), "{siso}", "tenths", &portions, "model", &part);
        blend->parts[i] = part && portions >= 0 && portions <= PORTIONS ? PARTS[i]->load(part, inputs, targets) : NULL;
        blend->portions[i] = blend->parts[i] ? portions : 0;
        total += part && !blend->parts[i] ? 2 * PORTIONS : blend->portions[i];
    }
    if (total == PORTIONS)
        return blend;
    release(blend);
    return NULL;
}

const ModelType AUTO_MODEL = {"auto", 1, fit, predict, save, load, release};
