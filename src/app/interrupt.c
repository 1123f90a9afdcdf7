#include "app/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

static atomic_bool is_interrupted;

static void note_interrupt(int signal_number) {
    (void)signal_number;
    is_interrupted = true;
}

/* A second signal ends the program at once. One that was being ignored, as in a background job, stays ignored. */
static void catch_interrupt(int signal_number) {
    struct sigaction action;
    if (sigaction(signal_number, NULL, &action) == 0 && action.sa_handler != SIG_IGN)
        sigaction(signal_number,
                  &(struct sigaction){.sa_handler = note_interrupt, .sa_flags = SA_RESETHAND | SA_RESTART}, NULL);
}

void catch_interrupts(void) {
    catch_interrupt(SIGINT);
    catch_interrupt(SIGTERM);
}

bool was_interrupted(void) {
    return is_interrupted;
}
