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
    /* These are not stored. */
    bool is_brief;           /* it rests on brief samples */
    const Metrics *extremes; /* NULL, unless it was estimated from an anchor; then as an Answer's */
} Outcome;

/* How many samples to spend on a batch. Zeroed, each design gets all of them, and is estimated from those alone. */
typedef struct {
    /* Designs that get all the samples. Each design of the batch is then estimated from its ratio to the nearest. */
    const Design *const *anchors;
    size_t anchor_count;
    bool anchors_on_base; /* the space's own core is one too */
    size_t brief_samples; /* with anchors, take at most so many, and brief ones; or 0 */
    size_t least_samples; /* first raise the number of full samples to this, for good */
    bool meets_error;     /* and on, until the batch's one design is within the error */
} Effort;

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
    bool saves_often; /* set if results are kept: they should then come every few seconds, even at some cost */

    bool can_pair;               /* the samples of two designs, so an effort may have anchors */
    bool can_race;               /* an effort may also have brief samples, or meet the error */
    double sampling_error;       /* that was asked for */
    const size_t *least_samples; /* NULL, or for each workload how many are all of them, if more than the base needs */
    Effort effort;               /* set between batches */
};
