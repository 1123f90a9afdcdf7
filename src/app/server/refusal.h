/* Why a request is turned away before any work starts, and the checks that several routes share. */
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
bool find_or_refuse(const ServedFiles *shelf, FileKind kind, const char *name, const ShelvedFile **file,
                    Refusal *refusal);
/* Both allow NULL. The first is for an object, and the second for a list. */
bool check_settings(json_t *settings, Refusal *refusal);
bool check_names(const json_t *names, Refusal *refusal);
