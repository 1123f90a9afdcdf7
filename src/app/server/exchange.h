/* One HTTP request and its response. The functions are libmicrohttpd's callbacks, and their context is an Office. */
#pragma once

#include "app/server/gate.h"
#include "app/server/routes.h"

/* A response that waits for its job. */
typedef struct {
    struct MHD_Connection *connection;
    Job *job;
} Sleeper;

typedef struct {
    Secret token;
    Desk desk;
    ARRAY(Sleeper) sleepers; /* their connections are suspended */
} Office;

enum MHD_Result exchange_advance(void *office, struct MHD_Connection *connection, const char *path, const char *method,
                                 const char *version, const char *upload, size_t *upload_size, void **state);
void exchange_end(void *office, struct MHD_Connection *connection, void **state, enum MHD_RequestTerminationCode why);
