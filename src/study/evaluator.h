/* The one interface between a study and whatever gives its metrics. */
#pragma once

#include "base/error.h"
#include "base/names.h"
#include "study/space/design.h"

/* What results depend on besides the design: workloads, base core, window, version. A study holds one set of them. */

typedef struct {
    char *name; /* reads as the subject of a sentence */
    char *value;
    bool may_be_absent; /* as a plugin may, when a space gains or loses it */
} Fact;

#define CRITICAL_PATH_FACT "the version of the critical path's causes"

/* An ARRAY, with more. */
typedef struct {
    Fact *items;
    size_t count, capacity;
    Names warnings; /* about the workloads; they are kept with the results, but never compared */
} Facts;

/* Copies the texts. */
void facts_add(Facts *facts, const char *name, const char *value, bool may_be_absent);
void facts_free(Facts *facts);

/* The error names the first that differs. */
bool facts_agree(const Facts *then, const Facts *now, Error *error);

/* Designs go in, a batch at a time, and metrics come out. Methods and the store know nothing of what is behind it. */

typedef struct {
    const char *failure; /* why the design has no metrics; or NULL */
    Metrics metrics;
} Outcome;

/* Called from any thread, but never from two at once. Returning false from either stops the batch. */
typedef struct {
    bool (*receive)(void *context, size_t index, const Outcome *outcome); /* once a design, in any order */
    bool (*report)(void *context, double designs_done);
    void *context;
} Receiver;

typedef struct Evaluator Evaluator;
struct Evaluator {
    /* Fails only for what is no design's fault, such as a damaged workload. Being stopped is not a failure. */
    bool (*evaluate)(Evaluator *evaluator, const Design *designs, size_t count, Receiver receiver, Error *error);
    void (*close)(Evaluator *evaluator);
    Facts facts;
    size_t batch; /* the most designs that it wants at a time; 0 for the usual */
    /* Its outcomes come in bursts, each followed by a report, at which they are committed together. */
    bool delivers_in_bursts;
    bool can_trace;       /* the critical path */
    bool traces;          /* set by a method, between batches; outcomes then have critical_path.CAUSE, if it can */
    bool has_more_rounds; /* later batches will be much like this one, so its work is worth keeping */
    /* Set by a Slurm worker. If the worker dies, the first design that it has not yet reported is marked as failed, so
     * users' plugins must then run on one design at a time. */
    bool isolates_plugins;
    /* Set by a search. A design that cannot beat that cost may then get fewer samples, and stopped_early of 1. */
    bool may_stop_early;
    double cost_to_beat;
};
