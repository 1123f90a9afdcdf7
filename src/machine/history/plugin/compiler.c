#include "machine/history/plugin/compiler.h"

#include "base/memory.h"
#include "base/system/spawn.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_SHOWN = 1400 };

const char *compiler_name(void) {
    const char *name = getenv("CC");
    return name && name[strspn(name, " ")] ? name : "cc";
}

/* To be freed. GCC finds its own parts through PATH, so one is added where there is none. */
static char **environment_with_path(void) {
    size_t count = 0;
    while (environ[count])
        count++;
    char **environment = memcpy(allocate(count + 2, sizeof *environ), environ, count * sizeof *environ);
    if (!getenv("PATH"))
        environment[count] = "PATH=/usr/bin:/bin";
    return environment;
}

/* Returns an errno value. $CC may be several words, as in "ccache gcc". */
static int start(const char *const *arguments, const char *log, pid_t *child) {
    ARRAY(const char *) command = {0};
    char *words = copy_text(compiler_name());
    char *rest;
    for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
        *ARRAY_ADD(command) = word;
    for (; *arguments; arguments++)
        *ARRAY_ADD(command) = *arguments;
    *ARRAY_ADD(command) = NULL;
    char **environment = environment_with_path();
    (void)!truncate(log, 0);
    Spawn spawn = {command.items, environment, .output = {.path = log}, .errors = {.descriptor = STDOUT_FILENO}};
    int cause = spawn_start(&spawn, child);
    free(environment);
    free(command.items);
    free(words);
    return cause;
}

/* The first messages are the ones that matter. Only whole lines are kept, if there are any. */
static void read_messages(const char *log, char messages[MOST_SHOWN + 1]) {
    FILE *file = fopen(log, "re");
    size_t length = file ? fread(messages, 1, MOST_SHOWN, file) : 0;
    if (file)
        fclose(file);
    const char *last_newline = memrchr(messages, '\n', length);
    messages[last_newline ? (size_t)(last_newline - messages) : length] = '\0';
}

bool compiler_run(const char *const *arguments, const char *log, Error *error) {
    pid_t child;
    int cause = start(arguments, log, &child);
    if (cause)
        return FAIL(error, "cannot run the C compiler '%s': %s; install gcc, or name another in CC", compiler_name(),
                    strerror(cause));
    int status = spawn_wait(child);
    if (status < 0)
        return FAIL(error, "cannot wait for the C compiler: %s", strerror(errno));
    char messages[MOST_SHOWN + 1] = "";
    read_messages(log, messages);
    if (!WIFEXITED(status) || WEXITSTATUS(status) != 0)
        return FAIL(error, "does not compile with %s:\n%s", compiler_name(), messages);
    if (*messages)
        warning("%s", messages);
    return true;
}
