/* Gives the guest exactly its own environment. QEMU passes on the one that it was started with, but also obeys it
 * (QEMU_STRACE, G_DEBUG), as does the host's loader (LD_PRELOAD); and its -E option splits values at commas and shows
 * them to every user. So the plugin is preloaded: it restores what was hidden from the loader before QEMU's main()
 * copies it, and answers every getenv() of QEMU's with nothing. */
#include "workload/record/plugin/plugin.h"

#include <malloc.h>

EXPORTED char *getenv(const char *name) {
    (void)name;
    return NULL;
}

__attribute__((constructor)) static void restore_environment(void) {
    if (!*environ)
        return;
    environ++;
    for (char **variable = environ; *variable; variable++)
        *variable += **variable == HIDDEN_MARK;
}

/* A heap for QEMU's own helper thread would race with the guest for addresses. */
__attribute__((constructor)) static void use_one_heap(void) {
    mallopt(M_ARENA_MAX, 1);
}
