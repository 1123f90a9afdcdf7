#include "study/slurm/tool.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/system/clock.h"
#include "base/system/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { OUTPUT, COMPLAINTS, STREAMS };
enum { LONGEST_SECONDS = 180, POLL_MILLISECONDS = 100, READ_BYTES = 1 << 16 };

typedef ARRAY(char) Text;

/* These would hide jobs from us, make a command wait, or give a worker the number of the task that we run in. */
static const char *const WITHHELD[] = {"SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "SBATCH_ARRAY_INX=", "SLURM_ARRAY_"};

static bool is_withheld(const char *variable) {
    for (size_t i = 0; i < COUNT_OF(WITHHELD); i++)
        if (strncmp(variable, WITHHELD[i], strlen(WITHHELD[i])) == 0)
            return true;
    return false;
}

/* Returns an errno value. In a process group of its own, the command does not get the user's Ctrl-C. */
static int start(const char *const *words, int pipes[STREAMS][2], pid_t *child) {
    ARRAY(char *) environment = {0};
    for (char **variable = environ; *variable; variable++)
        if (!is_withheld(*variable))
            *ARRAY_ADD(environment) = *variable;
    *ARRAY_ADD(environment) = NULL;
    Spawn spawn = {words,
                   environment.items,
                   {.descriptor = pipes[OUTPUT][1]},
                   {.descriptor = pipes[COMPLAINTS][1]},
                   .has_own_group = true};
    int cause = spawn_start(&spawn, child);
    free(environment.items);
    return cause;
}

/* False at the stream's end. */
static bool read_more(int descriptor, Text *text) {
    ARRAY_RESERVE(*text, text->count + READ_BYTES + 1);
    ssize_t count = read(descriptor, text->items + text->count, READ_BYTES);
    if (count > 0)
        text->count += (size_t)count;
    return count > 0 || (count < 0 && errno == EINTR);
}

/* False if it gave up before both streams ended. */
static bool read_streams(int pipes[STREAMS][2], Text texts[STREAMS], Patience patience) {
    struct pollfd streams[STREAMS] = {{pipes[OUTPUT][0], POLLIN, 0}, {pipes[COMPLAINTS][0], POLLIN, 0}};
    double deadline = clock_seconds() + LONGEST_SECONDS;
    while (streams[OUTPUT].fd >= 0 || streams[COMPLAINTS].fd >= 0) {
        if (poll(streams, STREAMS, POLL_MILLISECONDS) > 0) {
            for (int i = 0; i < STREAMS; i++)
                if (streams[i].revents && !read_more(streams[i].fd, &texts[i]))
                    streams[i].fd = -1;
        } else if (clock_seconds() > deadline ||
                   (patience.goes_on && !patience.goes_on(patience.context, texts[COMPLAINTS].items))) {
            return false;
        }
    }
    return true;
}

static const char *as_one_line(Text *text) {
    while (text->count && text->items[text->count - 1] == '\n')
        text->items[--text->count] = '\0';
    for (char *end = text->items; (end = strchr(end, '\n'));)
        *end = ' ';
    return text->items;
}

static char *finish(const char *name, pid_t child, int pipes[STREAMS][2], Patience patience, Error *error) {
    Text texts[STREAMS] = {0};
    for (int i = 0; i < STREAMS; i++)
        ARRAY_RESERVE(texts[i], 1);
    bool has_ended = read_streams(pipes, texts, patience);
    if (!has_ended)
        kill(-child, SIGKILL);
    int status = spawn_wait(child);
    if (!has_ended || status > 0) {
        if (texts[COMPLAINTS].count)
            error_set(error, "%s", as_one_line(&texts[COMPLAINTS]));
        else
            error_set(error, has_ended ? "%s failed without a word" : "%s timed out", name);
        free(texts[OUTPUT].items);
        texts[OUTPUT].items = NULL;
    }
    free(texts[COMPLAINTS].items);
    return texts[OUTPUT].items;
}

char *tool_run(const char *const *words, Patience patience, Error *error) {
    int pipes[STREAMS][2] = {{-1, -1}, {-1, -1}};
    pid_t child = 0;
    bool has_pipes = pipe2(pipes[OUTPUT], O_CLOEXEC) == 0 && pipe2(pipes[COMPLAINTS], O_CLOEXEC) == 0;
    int cause = has_pipes ? start(words, pipes, &child) : errno;
    close(pipes[OUTPUT][1]);
    close(pipes[COMPLAINTS][1]);
    char *output = NULL;
    if (cause)
        error_set(error, "cannot run Slurm's %s: %s", words[0], strerror(cause));
    else
        output = finish(words[0], child, pipes, patience, error);
    close(pipes[OUTPUT][0]);
    close(pipes[COMPLAINTS][0]);
    return output;
}
