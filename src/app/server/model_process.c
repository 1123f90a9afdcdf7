#include "app/server/model_process.h"

#include "app/server/job.h"
#include "app/server/reply.h"
#include "app/server/request.h"
#include "app/server/routes.h"
#include "study/store/study_file.h"
#include "study/views/views.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* A request's text, and the descriptor to reply to. */
typedef struct {
    struct iovec text;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
    struct msghdr header;
} RequestMessage;

typedef struct {
    Query *query;     /* or NULL */
    json_t *forecast; /* or NULL */
    json_t *metrics;  /* these two are what it was fitted for */
    uint64_t stamp;
} FittedStudy;

static void message_init(RequestMessage *message, char *text, size_t size) {
    *message = (RequestMessage){.text = {text, size}};
    message->header = (struct msghdr){.msg_iov = &message->text,
                                      .msg_iovlen = 1,
                                      .msg_control = message->control,
                                      .msg_controllen = sizeof message->control};
}

static bool bring_up_to_date(FittedStudy *fit, const StudyViewRequest *request, size_t threads, Error *error) {
    uint64_t stamp = study_file_stamp(request->study->path);
    bool has_metrics =
        json_array_size(request->metrics) ? json_equal(request->metrics, fit->metrics) : !json_array_size(fit->metrics);
    if (fit->query && has_metrics && (request->design || stamp == fit->stamp))
        return true;
    if (fit->query)
        query_close(fit->query);
    json_decref(fit->forecast);
    json_decref(fit->metrics);
    Names metrics = study_request_metrics(request);
    *fit = (FittedStudy){forecast_open(request->study->path, &metrics, threads, error), NULL,
                         json_incref(request->metrics), stamp};
    names_free(&metrics);
    return fit->query;
}

static json_t *answer(FittedStudy *fit, const StudyViewRequest *request, size_t threads, Error *error) {
    if (!bring_up_to_date(fit, request, threads, error))
        return NULL;
    if (!request->design) {
        fit->forecast = fit->forecast ? fit->forecast : view_forecast(fit->query, error);
        return json_incref(fit->forecast);
    }
    Names settings = study_request_settings(request);
    json_t *prediction = view_prediction(fit->query, &settings, error);
    names_free(&settings);
    return prediction;
}

static bool is_awaited(int reply) {
    return poll(&(struct pollfd){.fd = reply}, 1, 0) == 0;
}

static _Noreturn void serve(int socket, const ServedFiles *served) {
    signal(SIGPIPE, SIG_IGN);
    FittedStudy fit = {0};
    char *text = allocate(MOST_BODY_BYTES, 1);
    for (;;) {
        RequestMessage message;
        message_init(&message, text, MOST_BODY_BYTES);
        ssize_t size = recvmsg(socket, &message.header, 0);
        const struct cmsghdr *control = size > 0 ? CMSG_FIRSTHDR(&message.header) : NULL;
        if (!control)
            _exit(EXIT_SUCCESS);
        int reply;
        memcpy(&reply, CMSG_DATA(control), sizeof reply);
        reply_begin(reply);
        json_t *body = json_loadb(text, size, 0, NULL);
        StudyViewRequest request;
        Refusal refusal;
        if (is_awaited(reply) && study_request_read(&request, served, body, &refusal))
            reply_with(answer(&fit, &request, served->settings.threads, &refusal.error), &refusal.error);
        reply_end();
        json_decref(body);
    }
}

static bool start(ModelProcess *model, const ServedFiles *served, Error *error) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return FAIL(error, "cannot make a socket: %s", strerror(errno));
    pid_t process = child_start(ends[1], -1, error);
    if (process == 0)
        serve(ends[1], served);
    close(ends[1]);
    if (process > 0)
        *model = (ModelProcess){process, ends[0]};
    else
        close(ends[0]);
    return process > 0;
}

static bool post(const ModelProcess *model, const json_t *body, int reply, Error *error) {
    char *text = json_dumps(body, JSON_COMPACT);
    RequestMessage message;
    message_init(&message, text, strlen(text));
    struct cmsghdr *control = CMSG_FIRSTHDR(&message.header);
    *control = (struct cmsghdr){.cmsg_len = CMSG_LEN(sizeof reply), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(control), &reply, sizeof reply);
    bool is_sent = sendmsg(model->socket, &message.header, MSG_DONTWAIT | MSG_NOSIGNAL) >= 0 ||
                   FAIL(error, "the model takes no more questions for now: %s", strerror(errno));
    free(text);
    return is_sent;
}

Job *model_process_ask(ModelProcess *model, const ServedFiles *served, const json_t *body, Error *error) {
    bool has_died = model->process && poll(&(struct pollfd){.fd = model->socket}, 1, 0) > 0;
    if (has_died)
        model_process_stop(model);
    if (!model->process && !start(model, served, error))
        return NULL;
    int reply;
    Job *job = job_expect(&reply, error);
    if (!job)
        return NULL;
    bool is_sent = post(model, body, reply, error);
    close(reply);
    if (is_sent)
        return job;
    job_free(job);
    return NULL;
}

void model_process_stop(ModelProcess *model) {
    if (model->process)
        close(model->socket);
    child_kill(model->process);
    *model = (ModelProcess){0};
}
