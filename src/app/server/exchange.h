/* One HTTP request and its response. The functions are libmicrohttpd's callbacks, and their context is a Service. */
#pragma once

#include "app/server/access.h"
#include "app/server/routes.h"

/* A response that waits for its job. */
typedef struct {
    struct MHD_Connection *connection;
    Job *job;
} WaitingResponse;

typedef struct {
    Secret token;
    Router router;
    ARRAY(WaitingResponse) waiting; /* their connections are suspended */
} Service;

enum MHD_Result exchange_advance(void *service, struct MHD_Connection *connection, const char *path, const char *method,
                                 const char *version, const char *upload, size_t *upload_size, void **state);
void exchange_end(void *service, struct MHD_Connection *connection, void **state, enum MHD_RequestTerminationCode why);
