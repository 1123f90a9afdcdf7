#include "app/server/routes.h"

#include "app/server/live_request.h"
#include "app/server/live_run.h"
#include "app/server/reply.h"
#include "app/server/request.h"
#include "design/cause.h"
#include "design/parameters/parameter_listing.h"
#include "study/views/views.h"

#include <microhttpd.h>
#include <string.h>

typedef struct {
    const char *path;
    json_t *(*get)(Router *router); /* one of these two */
    bool (*post)(Router *router, json_t *body, Job **job, Refusal *refusal);
} Route;

static json_t *get_files(Router *router) {
    return served_files_to_json(router->served);
}

static json_t *get_changes(Router *router) {
    return served_files_changes(router->served);
}

static json_t *get_parameters(Router *router) {
    (void)router;
    json_t *causes = json_object();
    for (PathCause cause = 0; cause < CAUSE_COUNT; cause++)
        json_object_set_new(causes, CAUSES[cause].name, json_string(CAUSES[cause].phrase));
    return json_pack("{so so}", "parameters", parameters_to_json(""), "causes", causes);
}

static bool is_started(const Job *job, Refusal *refusal) {
    refusal->status = MHD_HTTP_SERVICE_UNAVAILABLE;
    return job;
}

static bool make_room_to_simulate(Router *router, const char *page, Refusal *refusal) {
    size_t running = 0;
    for (size_t i = 0; i < router->jobs.count; i++) {
        Job *job = router->jobs.items[i];
        if (*page && strcmp(job->page, page) == 0)
            job_cancel(job, "a later run of the same page took its place");
        running += job->is_simulation && job_is_working(job);
    }
    return running < MOST_SIMULATIONS ||
           REFUSE(refusal, MHD_HTTP_TOO_MANY_REQUESTS,
                  "%d simulations are running already; wait for one to end, or close its tab", MOST_SIMULATIONS);
}

static bool post_live(Router *router, json_t *body, Job **job, Refusal *refusal) {
    LiveRequest request;
    if (!live_request_read(&request, router->served, body, refusal) ||
        !make_room_to_simulate(router, request.page, refusal))
        return false;
    *job = job_start(live_run, &request, &refusal->error);
    if (!is_started(*job, refusal))
        return false;
    (*job)->is_simulation = true;
    snprintf((*job)->page, sizeof(*job)->page, "%s", request.page);
    return true;
}

static bool post_pin(Router *router, json_t *body, Job **job, Refusal *refusal) {
    LiveRequest request;
    if (!live_request_read(&request, router->served, body, refusal))
        return false;
    *job = job_start(pin_design, &request, &refusal->error);
    return is_started(*job, refusal);
}

static void send_results(const void *context) {
    const StudyViewRequest *request = context;
    Names metrics = study_request_metrics(request);
    Error error;
    reply_with(view_results(request->study->path, &metrics, &error), &error);
    names_free(&metrics);
}

static bool post_results(Router *router, json_t *body, Job **job, Refusal *refusal) {
    StudyViewRequest request;
    if (!study_request_read(&request, router->served, body, refusal))
        return false;
    *job = job_start(send_results, &request, &refusal->error);
    return is_started(*job, refusal);
}

static bool post_forecast(Router *router, json_t *body, Job **job, Refusal *refusal) {
    StudyViewRequest request;
    if (!study_request_read(&request, router->served, body, refusal))
        return false;
    if (!router->models)
        router->models = allocate(router->served->files.count, sizeof *router->models);
    *job = model_process_ask(&router->models[request.study - router->served->files.items], router->served, body,
                             &refusal->error);
    return is_started(*job, refusal);
}

static const Route ROUTES[] = {
    {"/api/files", .get = get_files},       {"/api/parameters", .get = get_parameters},
    {"/api/changes", .get = get_changes},   {"/api/live", .post = post_live},
    {"/api/results", .post = post_results}, {"/api/forecast", .post = post_forecast},
    {"/api/pin", .post = post_pin},
};

static bool find_route(const char *method, const char *path, const Route **route, Refusal *refusal) {
    for (*route = ROUTES; *route < ROUTES + COUNT_OF(ROUTES); ++*route) {
        const char *own = (*route)->get ? MHD_HTTP_METHOD_GET : MHD_HTTP_METHOD_POST;
        if (strcmp((*route)->path, path) == 0)
            return strcmp(method, own) == 0 || REFUSE(refusal, MHD_HTTP_METHOD_NOT_ALLOWED, "%s takes %s", path, own);
    }
    return REFUSE(refusal, MHD_HTTP_NOT_FOUND, "there is no such route");
}

static bool has_room(const Router *router, Refusal *refusal) {
    size_t working = 0;
    for (size_t i = 0; i < router->jobs.count; i++)
        working += job_is_working(router->jobs.items[i]);
    return working < MOST_JOBS ||
           REFUSE(refusal, MHD_HTTP_TOO_MANY_REQUESTS, "%d requests are under way already; try again", MOST_JOBS);
}

static bool parse_body(const char *body, size_t size, json_t **object, Refusal *refusal) {
    json_error_t fault;
    *object = json_loadb(size ? body : "", size, JSON_REJECT_DUPLICATES, &fault);
    return *object || REFUSE(refusal, MHD_HTTP_BAD_REQUEST, "the body is not JSON: %s", fault.text);
}

Routed router_route(Router *router, const char *method, const char *path, const char *body, size_t size) {
    Routed routed = {0};
    const Route *route;
    if (!find_route(method, path, &route, &routed.refusal))
        return routed;
    json_t *object = NULL;
    if (route->get)
        routed.object = route->get(router);
    else if (has_room(router, &routed.refusal) && parse_body(body, size, &object, &routed.refusal) &&
             route->post(router, object, &routed.job, &routed.refusal))
        *ARRAY_ADD(router->jobs) = routed.job;
    json_decref(object);
    return routed;
}

void router_release(Router *router, Job *job) {
    for (size_t i = router->jobs.count; i-- > 0;)
        if (router->jobs.items[i] == job)
            router->jobs.items[i] = router->jobs.items[--router->jobs.count];
    job_free(job);
}

void router_close(Router *router) {
    for (size_t i = 0; router->models && i < router->served->files.count; i++)
        model_process_stop(&router->models[i]);
    free(router->models);
    free(router->jobs.items);
}
