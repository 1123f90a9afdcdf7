/* One run of a method over a space. The method offers designs; this drops those that are excluded or already in the
 * study, evaluates the rest in batches, and stores each result. */
#pragma once

#include "base/map.h"
#include "base/memory.h"
#include "simulation/whole.h"
#include "study/store/store.h"
#include "study/trials.h"

#include <jansson.h>

/* What a method has to say besides its results. Starts zeroed. */
typedef struct {
    const char *label; /* at most ten letters; empty to carry on from the line before */
    char *text;
} Remark;

typedef struct {
    json_t *keys;          /* for `explore --json`; or NULL */
    ARRAY(Remark) remarks; /* the same, for people */
} Findings;

/* Takes the value over. */
void findings_set(Findings *findings, const char *key, json_t *value);
/* Takes the text over. */
void findings_remark(Findings *findings, const char *label, char *text);
void findings_free(Findings *findings);

typedef struct Method Method;
typedef struct Baselines Baselines;
typedef struct OfferQueue OfferQueue;

typedef enum {
    END_NONE,
    END_EXHAUSTED,   /* the method has no more to offer */
    END_BUDGET,      /* and there is more to try */
    END_ACCURATE,    /* the model is as accurate as was asked */
    END_GAVE_UP,     /* the constraints excluded very many designs in a row */
    END_INTERRUPTED, /* by the progress report */
    END_FAILED,
} Ending;

/* How to search. */
typedef struct {
    const Method *method; /* a method may put the one that it chose in its own place */
    uint64_t budget;      /* of the space's designs in the study, earlier runs' included */
    bool is_usual_budget; /* the user gave none, so a method may go a little over it */
    uint64_t seed;
    double target_error; /* of a model, 0.01 for 1%; 0 if none is asked for */
    double temperature;  /* at which annealing starts; 0 for the usual */
    uint64_t population; /* of a genetic search; 0 for the usual */
    uint64_t batch_size; /* of a method that learns; 0 for its own */
    size_t threads;      /* for learning; 0 for every core */
} SearchSettings;

/* When designs that entered with brief samples are raced. At the end they always are. */
typedef enum {
    RACING_NEVER, /* they get all the samples at once */
    RACING_AT_END,
    RACING_NOW_AND_THEN,
    RACING_EACH_BATCH, /* so that a result never changes once the method has seen it */
} Racing;

/* Says how long the run is expected to take, and again if that proves far out. The text is a sentence. */
typedef struct {
    void (*say)(void *context, const char *text); /* may be NULL */
    void *context;
} Announcer;

/* How the run went. The designs' own results are in the store. */
typedef struct {
    Ending ending;
    uint64_t resumed;   /* the space's designs that the study had already */
    uint64_t evaluated; /* in this run */
    uint64_t excluded_in_a_row;
    const Constraint *excluding; /* the constraint that excluded the last design offered; or NULL */
    Findings findings;           /* for the caller to free */
} ExplorationResult;

typedef struct {
    /* From the caller. */
    const Space *space;
    Evaluator *evaluator;
    Store *store;
    SearchSettings settings;
    Progress progress;
    Baselines *baselines; /* from the space's screen, for the methods that learn; or NULL */
    Announcer announcer;

    ExplorationResult result;

    /* For the method, while it runs. The trials are the space's results in the study, earlier runs' included, in the
     * order offered; they are kept only if the method reads them. */
    Trials trials;
    Racing racing; /* set before the first batch; it applies only where workloads are sampled */
    Error *error;
    OfferQueue *queue;
} Exploration;

/* Results so far stay in the store whatever happens. */
bool exploration_run(Exploration *exploration, Error *error);

/* For methods: updates the design from its choices, and queues it if it is wanted. False once the method must stop. */
bool exploration_offer(Exploration *exploration, Design *design);
/* Evaluates what is queued, so that the trials have it. False once the method must stop. */
bool exploration_evaluate(Exploration *exploration);
/* Whether `racing` can have any effect. */
bool exploration_can_race(const Exploration *exploration);
/* Races the designs that may still win, as the run would at its end. */
void exploration_conclude_race(Exploration *exploration);
/* How many more designs the budget allows. A method that stops for lack of them sets END_BUDGET. */
uint64_t exploration_room(const Exploration *exploration);

/* A search by model would not choose the same batch again from half of its results. So it calls the first of these in
 * place of exploration_evaluate, to note each batch in the study, and starts by calling the second, which finishes a
 * batch that was interrupted: a cluster may still be running its jobs. */
void exploration_evaluate_noted(Exploration *exploration);
void exploration_finish_noted(Exploration *exploration);
