#include "app/interrupt.h"
#include "app/options/simulation_options.h"
#include "app/server/server.h"

#include <stdio.h>
#include <strings.h>

extern const Command serve_command;

#define NOT_GIVEN UINT64_MAX
enum { USUAL_PORT = 8470 };

static Server *start(ServedFiles *served, uint64_t port, Error *error) {
    if (port != NOT_GIVEN)
        return server_start(served, (uint16_t)port, error);
    Server *server = server_start(served, USUAL_PORT, error);
    return server ? server : server_start(served, 0, error);
}

static int serve(ServedFiles *served, uint64_t port) {
    Error error;
    Server *server = start(served, port, &error);
    if (!server)
        return report_error(&error);
    catch_interrupts();
    char *address = server_address(server);
    puts(address);
    fflush(stdout);
    free(address);
    fputs("Open that address in a browser, and keep it to yourself. Ctrl-C stops the server.\n", stderr);
    while (!was_interrupted())
        server_step(server);
    server_stop(server);
    return EXIT_DONE;
}

static int serve_files(const SimulationOptions *options, const TextList *files, uint64_t port) {
    Error error;
    ServedFiles served = {0};
    if (options->engine && strcasecmp(options->engine, "analytic") != 0)
        return report_usage(&serve_command, "Live shows the critical path, which needs --engine analytic");
    if (!read_simulation_settings(options, &served.settings, &error))
        return report_error(&error);
    if (!settings_for_watching(&served.settings))
        return report_usage(&serve_command, "--sampling %s is for 'run' and 'explore'", options->sampling);
    bool is_ready = true;
    for (size_t i = 0; is_ready && i < files->count; i++)
        is_ready = served_files_add(&served, files->items[i], &error);
    is_ready = is_ready &&
               served_files_start_on(&served, options->core, options->settings.items, options->settings.count, &error);
    int status = is_ready ? serve(&served, port) : report_error(&error);
    served_files_free(&served);
    return status;
}

typedef struct {
    SimulationOptions simulation;
    uint64_t port;
} ServeOptions;

static const Option OPTIONS[] = {
    {"port", "N", "On 127.0.0.1; 0 for any. By default 8470, or any if that is taken", INTO(ServeOptions, port)},
    SIMULATION_OPTIONS_IN(ServeOptions, simulation),
    {0},
};

static int run(int argc, char **argv) {
    ServeOptions given = {DEFAULT_SIMULATION_OPTIONS, NOT_GIVEN};
    Arguments arguments = read_arguments(&serve_command, &given, argc, argv);
    int status;
    if (arguments.program)
        status = report_usage(&serve_command, "give recordings, traces, studies, cores and plugins, and no program");
    else if (given.port != NOT_GIVEN && given.port > UINT16_MAX)
        status = report_usage(&serve_command, "--port is at most %d", UINT16_MAX);
    else
        status = serve_files(&given.simulation, &arguments.operands, given.port);
    arguments_free(&arguments);
    return status;
}

const Command serve_command = {
    .name = "serve",
    .synopsis = "[--port N] [FILE...] [OPTION...]",
    .summary = "Open a workbench in the browser, on workloads, studies, cores and plugins",
    .example = "corecast serve xz.rec xz.study mine.yaml",
    .options = OPTIONS,
    .run = run,
};
