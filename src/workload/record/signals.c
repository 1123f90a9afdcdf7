#include "workload/record/signals.h"

#include "base/numbers.h"

#include <errno.h>
#include <signal.h>
#include <stddef.h>

static const int SIGNALS[] = {SIGINT, SIGQUIT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2, SIGCHLD, SIGPIPE};

static struct sigaction previous_actions[COUNT_OF(SIGNALS)];
static sigset_t previous_mask;
static volatile sig_atomic_t receiver;
static volatile sig_atomic_t is_told_to_stop;
static bool ignores_hangup; /* as under nohup */

static void forward(int number, siginfo_t *info, void *context) {
    (void)context;
    int saved_errno = errno;
    bool terminal_told_both = info->si_code == SI_KERNEL && (number == SIGINT || number == SIGQUIT);
    if (receiver && number != SIGCHLD && number != SIGPIPE && !terminal_told_both)
        kill(receiver, number);
    if (number == SIGINT || number == SIGQUIT || number == SIGTERM || (number == SIGHUP && !ignores_hangup))
        is_told_to_stop = true;
    errno = saved_errno;
}

/* SIGCHLD is caught because, were it ignored, the program's exit status would be lost; and SIGPIPE so that a
 * warning which nobody reads does not cost the recording. */
void signals_take_over(void) {
    sigset_t all;
    sigemptyset(&all);
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++)
        sigaddset(&all, SIGNALS[i]);
    pthread_sigmask(SIG_BLOCK, &all, &previous_mask);
    struct sigaction action = {.sa_sigaction = forward, .sa_flags = SA_SIGINFO | SA_RESTART};
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        sigaction(SIGNALS[i], &action, &previous_actions[i]);
        if (SIGNALS[i] == SIGHUP)
            ignores_hangup = previous_actions[i].sa_handler == SIG_IGN;
    }
    is_told_to_stop = false;
}

bool signals_say_stop(void) {
    return is_told_to_stop;
}

void signals_forward_to(pid_t child) {
    receiver = child;
    pthread_sigmask(SIG_SETMASK, &previous_mask, NULL);
}

void signals_stop_forwarding(void) {
    receiver = 0;
}

void signals_give_back(void) {
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++)
        sigaction(SIGNALS[i], &previous_actions[i], NULL);
    pthread_sigmask(SIG_SETMASK, &previous_mask, NULL);
}
