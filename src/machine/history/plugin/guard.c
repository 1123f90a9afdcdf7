#include "machine/history/plugin/guard.h"

#include "base/memory.h"

#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { HANDLER_STACK = 256 * 1024 };

static const struct {
    int number;
    const char *what;
} CRASHES[] = {
    {SIGSEGV, "crashed with a bad memory access or a stack overflow (SIGSEGV)"},
    {SIGBUS, "crashed with a bad memory access (SIGBUS)"},
    {SIGFPE, "crashed with an arithmetic error, such as a division by zero (SIGFPE)"},
    {SIGILL, "crashed on an illegal instruction (SIGILL)"},
    {SIGTRAP, "crashed on a trap (SIGTRAP)"},
    {SIGABRT, "aborted (SIGABRT)"},
};

_Thread_local Guard thread_guard;

static struct sigaction earlier_actions[COUNT_OF(CRASHES)];
static pthread_key_t handler_stack;

/* Safe in a signal handler, as stdio is not. */
static void say(const char *text) {
    ssize_t written = write(STDERR_FILENO, text, strlen(text));
    (void)written;
}

static _Noreturn void blame_plugin(const char *what) {
    static atomic_flag is_ending = ATOMIC_FLAG_INIT;
    while (atomic_flag_test_and_set(&is_ending))
        pause();
    if (isatty(STDERR_FILENO))
        say("\r\033[K"); /* over a progress bar */
    const char *const parts[] = {"corecast: plugin ", thread_guard.path, ": ", thread_guard.function, " ", what, "\n"};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        say(parts[i]);
    _exit(EXIT_FAILURE);
}

void guard_fail(const char *format, ...) {
    char what[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    blame_plugin(what);
}

static void on_crash(int number) {
    size_t crash = 0;
    while (CRASHES[crash].number != number)
        crash++;
    if (thread_guard.path)
        blame_plugin(CRASHES[crash].what);
    say("corecast: crashed outside the loaded plugins; one of them may have written to memory that is not its own\n");
    sigaction(number, &earlier_actions[crash], NULL);
    raise(number);
}

/* Else exit(0) in a plugin would look like a run that ended well. */
static void on_exit_call(void) {
    if (thread_guard.path)
        blame_plugin("called exit");
}

static void free_handler_stack(void *memory) {
    sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL);
    free(memory);
}

static void prepare_process(void) {
    pthread_key_create(&handler_stack, free_handler_stack);
    atexit(on_exit_call);
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK};
    for (size_t i = 0; i < COUNT_OF(CRASHES); i++)
        sigaction(CRASHES[i].number, &action, &earlier_actions[i]);
}

/* The handler needs a stack of its own to report that the thread's has overflowed. */
void guard_prepare_thread(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare_process);
    thread_guard.is_ready = true;
    stack_t stack;
    if (sigaltstack(NULL, &stack) != 0 || !(stack.ss_flags & SS_DISABLE))
        return;
    stack = (stack_t){.ss_sp = allocate(1, HANDLER_STACK), .ss_size = HANDLER_STACK};
    pthread_setspecific(handler_stack, stack.ss_sp);
    sigaltstack(&stack, NULL);
}
