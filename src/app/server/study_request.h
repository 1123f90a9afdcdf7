/* What the routes of a study take. */
#pragma once

#include "app/server/refusal.h"

typedef struct {
    const ShelvedFile *study;
    json_t *metrics; /* these two point into the body, and may be NULL */
    json_t *design;
} StudyRequest;

bool study_request_read(StudyRequest *request, const ServedFiles *shelf, json_t *body, Refusal *refusal);
Names study_request_metrics(const StudyRequest *request);
/* Each as KEY=VALUE. */
Names study_request_settings(const StudyRequest *request);
