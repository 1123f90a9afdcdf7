/* Direction predictors. Each is called once for a run of branches, so that its work for a branch is inlined. */
#pragma once

#include "base/error.h"
#include "base/memory.h"
#include "design/branch_config.h"
#include "machine/history/branch/branches.h"

/* The tables in which predictors keep what they have learnt, so that it can be handed to a new one of the same design.
 * Histories and what waits for training are left out. */

typedef struct {
    void *memory;
    size_t bytes;
} LearntTable;

typedef ARRAY(LearntTable) LearntTables;

static inline void learnt_add(LearntTables *tables, void *memory, size_t bytes) {
    *ARRAY_ADD(*tables) = (LearntTable){memory, bytes};
}

/* Where in a predictor's state its global history is, of which each hardware thread has its own. */
typedef struct {
    enum { HISTORY_NONE, HISTORY_SHORT, HISTORY_HASHED } kind; /* the others are a ShortHistory and a HistoryHash */
    size_t offset;
} HistoryPlace;

typedef struct {
    const char *name;
    /* For the sizes left at "auto". One that is zero here stays SETTING_AUTO. */
    PredictorSizes defaults;
    /* NULL if the sizes do not suit the predictor. */
    void *(*create)(const BranchConfig *config, Error *error);
    void (*destroy)(void *state);
    /* Sets is_wrong for the conditional branches that it mispredicts. */
    void (*run)(void *state, Branches *branches);
    /* NULL if it has none, or they are not known. */
    void (*list_tables)(void *state, LearntTables *tables);
    HistoryPlace history;
} DirectionPredictor;

/* Each is defined in the file of its name. */
#define EACH_DIRECTION_PREDICTOR(X) \
    X(perfect) X(bimodal) X(gshare) X(local) X(tournament) X(bi_mode) X(o_gehl) X(perceptron) X(tage) X(tage_sc_l)

#define DECLARE_DIRECTION_PREDICTOR(name) extern const DirectionPredictor name##_predictor;
EACH_DIRECTION_PREDICTOR(DECLARE_DIRECTION_PREDICTOR)

/* Runs the plugin that branch.predictor names. */
extern const DirectionPredictor users_predictor;

/* NULL past the last. */
const DirectionPredictor *direction_predictor_at(size_t index);
const DirectionPredictor *direction_predictor_find(const char *name, Error *error);

/* Gives the sizes left at "auto" the predictor's own values. */
void direction_predictor_size(const DirectionPredictor *predictor, PredictorSizes *sizes);
