/* Reading a request's body, and why a request is refused before any work starts. */
#pragma once

#include "app/server/served_files.h"

typedef struct {
    unsigned status; /* HTTP's */
    Error error;
} Refusal;

#define REFUSE(refusal, code, ...) ((refusal)->status = (code), FAIL(&(refusal)->error, __VA_ARGS__))

/* The format is json_unpack's, and no other key is allowed. */
bool unpack_or_refuse(json_t *object, Refusal *refusal, const char *format, ...);
/* A NULL name gives a NULL file. */
bool find_or_refuse(const ServedFiles *served, FileKind kind, const char *name, const ServedFile **file,
                    Refusal *refusal);
/* Both allow NULL. The first is for an object, and the second for a list. */
bool check_settings(json_t *settings, Refusal *refusal);
bool check_names(const json_t *names, Refusal *refusal);

/* What the routes of a study take. */

typedef struct {
    const ServedFile *study;
    json_t *metrics; /* these two point into the body, and may be NULL */
    json_t *design;
} StudyViewRequest;

bool study_request_read(StudyViewRequest *request, const ServedFiles *served, json_t *body, Refusal *refusal);
Names study_request_metrics(const StudyViewRequest *request);
/* Each as KEY=VALUE. */
Names study_request_settings(const StudyViewRequest *request);
