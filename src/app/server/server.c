#include "app/server/server.h"

#include "app/server/exchange.h"
#include "app/server/job.h"

#include <arpa/inet.h>
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { MOST_CONNECTIONS = 256, IDLE_SECONDS = 30, LONGEST_WAIT_MILLISECONDS = 500 };

/* What is watched for each waiting response. */
enum { WATCH_OUTPUT, WATCH_ERRORS, WATCH_CLIENT, WATCHES };

struct Server {
    Service service;
    struct MHD_Daemon *daemon;
    uint16_t port;
};

/* The library would not say why it cannot listen. */
static int listen_on(uint16_t *port, Error *error) {
    struct sockaddr_in address = {AF_INET, htons(*port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener >= 0 && setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(listener, (struct sockaddr *)&address, size) == 0 && listen(listener, SOMAXCONN) == 0 &&
        getsockname(listener, (struct sockaddr *)&address, &size) == 0) {
        *port = ntohs(address.sin_port);
        return listener;
    }
    error_set(error, "cannot listen on port %u: %s", *port, strerror(errno));
    if (listener >= 0)
        close(listener);
    return -1;
}

Server *server_start(ServedFiles *served, uint16_t port, Error *error) {
    Secret token;
    int listener = secret_draw(&token, error) ? listen_on(&port, error) : -1;
    if (listener < 0)
        return NULL;
    Server *server = allocate(1, sizeof *server);
    *server = (Server){.service = {token, .router.served = served}, .port = port};
    server->daemon = MHD_start_daemon(MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, exchange_advance,
                                      &server->service, MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_NOTIFY_COMPLETED,
                                      exchange_end, &server->service, MHD_OPTION_CONNECTION_LIMIT, MOST_CONNECTIONS,
                                      MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, MHD_OPTION_END);
    if (server->daemon)
        return server;
    error_set(error, "cannot start the HTTP server: %s", strerror(errno));
    free(server);
    return NULL;
}

char *server_address(const Server *server) {
    return format_text("http://127.0.0.1:%u/?token=%s", server->port, server->service.token.text);
}

/* The library does not watch a suspended connection, so a client that leaves is noticed here. */
static void watch(WaitingResponse response, struct pollfd watches[WATCHES]) {
    int client = MHD_get_connection_info(response.connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    watches[WATCH_OUTPUT] = (struct pollfd){response.job->output, .events = POLLIN};
    watches[WATCH_ERRORS] = (struct pollfd){response.job->errors, .events = POLLIN};
    watches[WATCH_CLIENT] = (struct pollfd){client, .events = POLLRDHUP};
}

static bool has_news(Job *job, const struct pollfd watches[WATCHES]) {
    if (watches[WATCH_ERRORS].revents)
        job_read_errors(job);
    if (watches[WATCH_CLIENT].revents)
        job_cancel(job, "the client left");
    return watches[WATCH_OUTPUT].revents || !job_is_working(job);
}

static void wake(Service *service, size_t response) {
    MHD_resume_connection(service->waiting.items[response].connection);
    service->waiting.items[response] = service->waiting.items[--service->waiting.count];
}

static int time_to_wait(const Server *server) {
    for (size_t i = 0; i < server->service.waiting.count; i++)
        if (!job_is_working(server->service.waiting.items[i].job))
            return 0;
    MHD_UNSIGNED_LONG_LONG milliseconds = LONGEST_WAIT_MILLISECONDS;
    MHD_get_timeout(server->daemon, &milliseconds);
    return (int)min_u64(milliseconds, LONGEST_WAIT_MILLISECONDS);
}

void server_step(Server *server) {
    Service *service = &server->service;
    size_t count = service->waiting.count;
    struct pollfd *watches = allocate(count * WATCHES + 1, sizeof *watches);
    for (size_t i = 0; i < count; i++)
        watch(service->waiting.items[i], watches + i * WATCHES);
    watches[count * WATCHES] =
        (struct pollfd){MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd, .events = POLLIN};
    poll(watches, count * WATCHES + 1, time_to_wait(server));
    for (size_t i = count; i-- > 0;)
        if (has_news(service->waiting.items[i].job, watches + i * WATCHES))
            wake(service, i);
    free(watches);
    MHD_run(server->daemon);
    children_collect(false);
}

void server_stop(Server *server) {
    Service *service = &server->service;
    for (size_t i = 0; i < service->router.jobs.count; i++)
        job_cancel(service->router.jobs.items[i], "the server was stopped");
    while (service->waiting.count)
        wake(service, 0);
    MHD_run(server->daemon);
    MHD_stop_daemon(server->daemon);
    router_close(&service->router);
    children_collect(true);
    free(service->waiting.items);
    free(server);
}
