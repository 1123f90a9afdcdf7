#include "base/system/cache_folder.h"

#include "base/memory.h"

#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>

char *cache_folder(const char *name) {
    const char *base = getenv("XDG_CACHE_HOME");
    bool has_base = base && *base == '/';
    const char *root = has_base ? base : getenv("HOME");
    if (!root || *root != '/')
        return NULL;
    char *path = format_text("%s/%scorecast/%s", root, has_base ? "" : ".cache/", name);
    for (size_t length = 1; length <= strlen(path); length++) {
        char *parent = format_text("%.*s", (int)length, path);
        if (path[length] == '/' || !path[length])
            mkdir(parent, 0700);
        free(parent);
    }
    return path;
}
