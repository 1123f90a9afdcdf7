#include "base/system/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

static void redirect(posix_spawn_file_actions_t *actions, int stream, Destination to) {
    if (to.path)
        posix_spawn_file_actions_addopen(actions, stream, to.path, O_WRONLY | O_CREAT | O_APPEND, 0666);
    else
        posix_spawn_file_actions_adddup2(actions, to.descriptor, stream);
}

int spawn_start(const Spawn *spawn, pid_t *child) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    redirect(&actions, STDOUT_FILENO, spawn->output);
    redirect(&actions, STDERR_FILENO, spawn->errors);
    /* Last, since one of our descriptors may be number 0. */
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (spawn->folder)
        posix_spawn_file_actions_addchdir_np(&actions, spawn->folder);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, spawn->has_own_group ? POSIX_SPAWN_SETPGROUP : 0);
    int cause =
        posix_spawnp(child, spawn->words[0], &actions, &attributes, (char *const *)spawn->words, spawn->environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

int spawn_wait(pid_t child) {
    int status;
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return -1;
    return status;
}
