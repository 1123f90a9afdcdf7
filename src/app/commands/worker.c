#include "study/slurm/worker.h"
#include "app/interrupt.h"
#include "app/options/command.h"
#include "base/text/units.h"
#include "study/slurm/task_end.h"

extern const Command worker_command;

/* Being stopped is no refusal, whatever error comes of it. */
static int work(const char *folder, uint64_t task) {
    Error error;
    catch_interrupts();
    if (slurm_work(folder, task, was_interrupted, &error) || was_interrupted())
        return EXIT_DONE;
    report_error(&error);
    return EXIT_REFUSED;
}

static int run(int argc, char **argv) {
    Arguments arguments = read_arguments(&worker_command, NULL, argc, argv);
    const char **operands = arguments.operands.items;
    uint64_t task;
    Error error;
    int status = arguments.operands.count == 2 && !arguments.program && parse_count(operands[1], &task, &error)
                     ? work(operands[0], task)
                     : report_usage(&worker_command, "give a job array's folder and a task's number");
    arguments_free(&arguments);
    return status;
}

const Command worker_command = {
    .name = "worker",
    .synopsis = "FOLDER TASK",
    .summary = "Do one task of 'explore --slurm', which starts it on the cluster's nodes",
    .example = "corecast worker xz.study.slurm/corecast-5f0c1b2a9d34-07e6c1f8a2b5 0",
    .options = NO_OPTIONS,
    .run = run,
};
