#include "app/server/exchange.h"

#include "app/server/page.h"
#include "app/server/reply.h"

#include <string.h>

enum { BLOCK_BYTES = 65536 };

static const char JSON[] = "application/json";
static const char HTML[] = "text/html; charset=utf-8";

/* The page's own policy is in the page, which a report needs too. */
static const char *const HEADERS[][2] = {
    {"Cache-Control", "no-store"},
    {"Content-Security-Policy", "frame-ancestors 'none'"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "no-referrer"},
    {"X-Content-Type-Options", "nosniff"},
};

typedef struct {
    Service *service;
    struct MHD_Connection *connection;
    ARRAY(char) body;
    Job *job; /* or NULL */
} Exchange;

static enum MHD_Result respond(struct MHD_Connection *connection, unsigned status, const char *type,
                               struct MHD_Response *response) {
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, type);
    for (size_t i = 0; i < COUNT_OF(HEADERS); i++)
        MHD_add_response_header(response, HEADERS[i][0], HEADERS[i][1]);
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

/* Releases the object. */
static enum MHD_Result send_json(struct MHD_Connection *connection, unsigned status, json_t *object) {
    char *text = json_dumps(object, REPLY_FORMAT);
    json_decref(object);
    return respond(connection, status, JSON,
                   MHD_create_response_from_buffer(strlen(text), text, MHD_RESPMEM_MUST_FREE));
}

static enum MHD_Result refuse(struct MHD_Connection *connection, const Refusal *refusal) {
    return send_json(connection, refusal->status, error_to_json(refusal->error.message));
}

static enum MHD_Result send_page(struct MHD_Connection *connection, bool has_token) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    Refusal refusal = {.status = MHD_HTTP_INTERNAL_SERVER_ERROR};
    bool is_written = has_token ? page_write(stream, NULL, &refusal.error) : page_write_refusal(stream, &refusal.error);
    fclose(stream);
    if (is_written)
        return respond(connection, has_token ? MHD_HTTP_OK : MHD_HTTP_FORBIDDEN, HTML,
                       MHD_create_response_from_buffer(size, text, MHD_RESPMEM_MUST_FREE));
    free(text);
    return refuse(connection, &refusal);
}

static ssize_t read_job(void *context, uint64_t position, char *buffer, size_t size) {
    (void)position;
    Exchange *exchange = context;
    ssize_t count = job_read(exchange->job, buffer, size);
    if (count == JOB_PENDING) {
        MHD_suspend_connection(exchange->connection);
        *ARRAY_ADD(exchange->service->waiting) = (WaitingResponse){exchange->connection, exchange->job};
    }
    return count == JOB_ENDED ? MHD_CONTENT_READER_END_OF_STREAM : count;
}

static bool is_for_page(const char *method, const char *path) {
    return strcmp(path, "/") == 0 && strcmp(method, MHD_HTTP_METHOD_GET) == 0;
}

/* On the headers alone, so that a stranger's body is never read. */
static enum MHD_Result admit(Service *service, struct MHD_Connection *connection, bool is_page, void **state) {
    Refusal refusal;
    if (!access_check_source(connection, &refusal))
        return refuse(connection, &refusal);
    if (!access_check_token(connection, &service->token, &refusal))
        return is_page ? send_page(connection, false) : refuse(connection, &refusal);
    if (!access_check_size(connection, &refusal))
        return refuse(connection, &refusal);
    Exchange *exchange = *state = allocate(1, sizeof *exchange);
    *exchange = (Exchange){service, .connection = connection};
    return MHD_YES;
}

static enum MHD_Result take_upload(Exchange *exchange, const char *upload, size_t *size) {
    if (exchange->body.count + *size > MOST_BODY_BYTES)
        return MHD_NO;
    ARRAY_RESERVE(exchange->body, exchange->body.count + *size);
    memcpy(exchange->body.items + exchange->body.count, upload, *size);
    exchange->body.count += *size;
    *size = 0;
    return MHD_YES;
}

enum MHD_Result exchange_advance(void *service, struct MHD_Connection *connection, const char *path, const char *method,
                                 const char *version, const char *upload, size_t *upload_size, void **state) {
    (void)version;
    Exchange *exchange = *state;
    if (!exchange)
        return admit(service, connection, is_for_page(method, path), state);
    if (*upload_size)
        return take_upload(exchange, upload, upload_size);
    if (is_for_page(method, path))
        return send_page(connection, true);
    Routed routed = router_route(&exchange->service->router, method, path, exchange->body.items, exchange->body.count);
    if (routed.object)
        return send_json(connection, MHD_HTTP_OK, routed.object);
    if (!routed.job)
        return refuse(connection, &routed.refusal);
    exchange->job = routed.job;
    return respond(connection, MHD_HTTP_OK, routed.job->is_simulation ? "application/x-ndjson" : JSON,
                   MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_BYTES, read_job, exchange, NULL));
}

void exchange_end(void *service, struct MHD_Connection *connection, void **state, enum MHD_RequestTerminationCode why) {
    (void)service;
    (void)connection;
    (void)why;
    Exchange *exchange = *state;
    if (!exchange)
        return;
    if (exchange->job)
        router_release(&exchange->service->router, exchange->job);
    free(exchange->body.items);
    free(exchange);
    *state = NULL;
}
