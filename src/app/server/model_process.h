/* A process that keeps a study's fitted model between requests, and answers them in turn. Starts zeroed. */
#pragma once

#include "app/server/job.h"
#include "app/server/request.h"

typedef struct {
    pid_t process; /* 0 until it is first needed */
    int socket;
} ModelProcess;

/* The body is a sound StudyViewRequest. With a design, that one is predicted by the model as it is. Without, the answer
 * is the whole forecast, fitted again if the study has changed. */
Job *model_process_ask(ModelProcess *model, const ServedFiles *served, const json_t *body, Error *error);
void model_process_stop(ModelProcess *model);
