/* Does what its arguments say, one after another. Also built as C++. */
#include <corecast/region.h>

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* At least two million instructions. */
static void work(void) {
    for (int i = 0; i < 1000000; i++)
        __asm__ __volatile__("");
}

static void echo(char **words) {
    for (; *words; words++)
        printf("[%s]\n", *words);
}

static void close_all(void) {
    for (int descriptor = 0; descriptor < 1024; descriptor++)
        close(descriptor);
}

static void say_ready(void) {
    printf("ready %d\n", (int)getpid());
    fflush(stdout);
}

/* The child goes on with the arguments, and the parent ends after it. */
static void fork_and_wait(void) {
    int status;
    if (fork() != 0 && wait(&status) > 0)
        exit(WEXITSTATUS(status));
}

static void ignore(int number) {
    (void)number;
}

static void tick_every_millisecond(void) {
    signal(SIGALRM, ignore);
    ualarm(1000, 1000);
}

int main(int argc, char **argv, char **environment) {
    for (int i = 1; i < argc; i++) {
        const char *action = argv[i];
        if (!strcmp(action, "work"))
            work();
        else if (!strcmp(action, "begin"))
            corecast_region_begin();
        else if (!strcmp(action, "end"))
            corecast_region_end();
        else if (!strcmp(action, "echo"))
            echo(argv), echo(environment);
        else if (!strcmp(action, "close"))
            close_all();
        else if (!strcmp(action, "ready"))
            say_ready();
        else if (!strcmp(action, "read"))
            printf("read %d\n", getchar());
        else if (!strcmp(action, "crash"))
            *(volatile int *)(long)argc = 0;
        else if (!strcmp(action, "raise"))
            raise(atoi(argv[++i]));
        else if (!strcmp(action, "tick"))
            tick_every_millisecond();
        else if (!strcmp(action, "fork"))
            fork_and_wait();
        else if (!strcmp(action, "detach") && fork() != 0)
            return 0;
        else if (!strcmp(action, "exec"))
            execv(argv[i + 1], argv + i + 1);
        else if (!strcmp(action, "exit"))
            return atoi(argv[i + 1]);
    }
    return 0;
}
