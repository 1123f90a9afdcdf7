/* Assembles a study from its setup: the space, the evaluator and the store, and then runs a method over them. */
#pragma once

#include "study/exploration.h"
#include "study/setup.h"
#include "study/slurm/slurm.h"
#include "study/store/ranking.h"

/* It must stay at one address, since the evaluator points at the space. */
typedef struct {
    Setup *setup; /* the caller's */
    Space space;
    Evaluator *evaluator;
} Study;

/* Loads the setup's space and opens its evaluator on this host. Close the study even if this fails. */
bool study_open(Study *study, Setup *setup, Error *error);
void study_close(Study *study);

/* Sends the study's evaluations to a Slurm cluster from now on. The jobs' files go in a folder in `parent`, which the
 * nodes must see; NULL is the working folder. That folder is named after the study's file, or else after the space's.
 */
bool study_use_slurm(Study *study, const SlurmSettings *settings, const char *parent, const char *path, Error *error);

typedef struct {
    const char *path; /* of the study's file, which is made or resumed; NULL keeps the results in memory */
    SearchSettings search;
    bool retries_failed;
    size_t top; /* how many designs to rank, where there is one objective */
    Progress progress;
    Announcer announcer;
} StudyRequest;

typedef struct {
    const Space *space;
    SearchSettings settings; /* with the method that really ran */
    ExplorationResult result;
    Ranking ranking;
} StudyReport;

/* Runs the method, and ranks all of the study's results. Free the report even if this fails. */
bool study_explore(Study *study, const StudyRequest *request, StudyReport *report, Error *error);
void study_report_free(StudyReport *report);
/* Fails if the run was interrupted or has nothing to show, and warns if it did only a part of its job. */
bool study_check_report(const StudyRequest *request, const StudyReport *report, Error *error);
