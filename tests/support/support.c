#include "support.h"

#include "base/system/folder.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *private_cache;
static pid_t cache_owner; /* a test's forked children leave the folder alone */

static void remove_private_cache(void) {
    Error ignored;
    if (getpid() == cache_owner)
        folder_remove(private_cache, &ignored);
    free(private_cache);
}

__attribute__((constructor)) void use_private_cache(void) {
    private_cache = make_private_folder(temporary_root());
    if (!private_cache)
        abort();
    cache_owner = getpid();
    setenv("XDG_CACHE_HOME", private_cache, true);
    setenv("CORECAST_CACHE_SIZE", "0", true);
    atexit(remove_private_cache);
}

void assert_contains(const char *text, const char *part) {
    if (!strstr(text, part))
        fail_msg("\"%s\" does not contain \"%s\"", text, part);
}
