#include "base/system/folder.h"

#include "base/memory.h"

#include <errno.h>
#include <ftw.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_OPEN_FOLDERS = 16 };

static bool make_parent(const char *path, Error *error) {
    const char *slash = strrchr(path, '/');
    if (!slash || slash == path)
        return true;
    char *parent = format_text("%.*s", (int)(slash - path), path);
    bool is_made = folder_make(parent, error);
    free(parent);
    return is_made;
}

bool folder_make(const char *path, Error *error) {
    if (mkdir(path, 0777) == 0 || errno == EEXIST)
        return true;
    if (errno == ENOENT && !make_parent(path, error))
        return false;
    return mkdir(path, 0777) == 0 || errno == EEXIST ||
           FAIL(error, "%s: cannot make the folder: %s", path, strerror(errno));
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

bool folder_remove(const char *path, Error *error) {
    return nftw(path, remove_entry, MOST_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT) == 0 || errno == ENOENT ||
           FAIL(error, "%s: cannot remove: %s", path, strerror(errno));
}

static bool write_file(const char *path, const char *text, Error *error) {
    FILE *file = fopen(path, "we");
    bool is_written = file && fputs(text, file) >= 0;
    if (file && fclose(file) != 0)
        is_written = false;
    return is_written || FAIL(error, "%s: cannot write: %s", path, strerror(errno));
}

bool folder_write(const char *folder, const char *name, const char *text, Error *error) {
    char *path = format_text("%s/%s", folder, name);
    bool is_written = (!strchr(name, '/') || make_parent(path, error)) && write_file(path, text, error);
    free(path);
    return is_written;
}

char *absolute_path(const char *path) {
    char *here = path[0] == '/' ? NULL : getcwd(NULL, 0);
    if (!here)
        return copy_text(path);
    if (strcmp(path, ".") == 0)
        return here;
    char *absolute = format_text("%s/%s", here, path);
    free(here);
    return absolute;
}

const char *temporary_root(void) {
    const char *root = getenv("TMPDIR");
    return root && *root == '/' ? root : "/tmp";
}

char *make_private_folder(const char *parent) {
    char *folder = format_text("%s/corecast-XXXXXX", parent);
    if (mkdtemp(folder))
        return folder;
    free(folder);
    return NULL;
}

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
