/* Racing spends a sampled study's samples on the designs that may still win.
 *
 * Every design enters with a few brief samples. The race then goes in rounds. In one kind, the contenders that lead get
 * all the samples, and become the finalists against which the rest are judged. In the other, the contenders' samples
 * double. A design drops out once a finalist is at least as good as its estimate, and nearly as good as its best case.
 *
 * A result depends only on the design, its number of samples and the finalists, and each round is noted in the study
 * before it starts. So a race that is killed carries on to the same results. */
#pragma once

#include "study/unfinished.h"

typedef struct Race Race;

/* Designs that dropped out under other objectives or constraints, or against a finalist that has left the space,
 * contend again. The revision must outlive the race. NULL on failure. */
Race *race_open(Revision *revision, Error *error);
void race_close(Race *race);

/* Whether new designs can enter with brief samples. If not, contenders are simply given all the samples. */
bool race_is_possible(const Race *race);

/* The effort for new designs, which lasts until the next call. The race reads the study's results the first time. */
bool race_first_look(Race *race, Effort *effort, Error *error);
/* Takes in a new design, and gives the metrics to store for it, to be freed. */
Metrics race_enter(Race *race, uint64_t position, const Design *design, const Outcome *outcome);

/* How many designs had entered when the last race began. */
uint64_t race_last_size(const Race *race);
/* Notes in the study's open transaction that a race is due, so that even a run that is killed now starts with it.
 * Unless it `keeps_samples`, a close race may raise the number of full samples, which changes every result. */
bool race_begin(Race *race, bool keeps_samples, Error *error);
/* Runs the race that is due, if one is, until no contender is left. */
bool race_run(Race *race, Error *error);
/* Races whatever contends, and then adds samples until every finalist is within the sampling error. */
bool race_conclude(Race *race, Error *error);
/* Gives all the samples to every design that was stopped early. */
bool race_finish_all(Race *race, Error *error);

/* For readers of a study. */

/* Whether the study's designs were last raced for this space's objectives and constraints. */
bool race_was_for(Store *store, const Space *space, bool *was_for, Error *error);
/* Whether the result was stopped early, and could yet matter. */
bool race_left_undecided(const Metrics *metrics, bool was_for_goal);
