#include "base/system/atomic_file.h"

#include "base/memory.h"
#include "base/text/text_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void release(AtomicFile *file) {
    if (file->stream)
        fclose(file->stream);
    free(file->path);
    free(file->temporary_path);
    *file = (AtomicFile){0};
}

static int open_folder_of(const char *path, int flags) {
    char *folder = path_beside(path, ".");
    int descriptor = open(folder, flags | O_CLOEXEC, 0666);
    free(folder);
    return descriptor;
}

/* A file with no name goes with the process, however that ends. Some file systems, such as NFS, have none. */
static FILE *open_stream(const AtomicFile *file) {
    bool can_be_named = access("/proc/self/fd", X_OK) == 0;
    int descriptor = can_be_named ? open_folder_of(file->path, O_TMPFILE | O_RDWR) : -1;
    return descriptor >= 0 ? fdopen(descriptor, "w+") : fopen(file->temporary_path, "w+xe");
}

bool atomic_file_open(AtomicFile *file, const char *path, Error *error) {
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode))
        return FAIL(error, "%s: cannot write here: it exists and is not a regular file", path);
    char *resolved = realpath(path, NULL);
    file->path = resolved ? resolved : copy_text(path);
    file->temporary_path = format_text("%s.%ld.partial", file->path, (long)getpid());
    bool is_free = unlink(file->temporary_path) == 0 || errno == ENOENT;
    file->stream = is_free ? open_stream(file) : NULL;
    if (!file->stream) {
        error_set(error, "%s: cannot write: %s", path, strerror(errno));
        release(file);
        return false;
    }
    if (exists)
        fchmod(fileno(file->stream), status.st_mode & ACCESSPERMS);
    return true;
}

static bool give_temporary_name(const AtomicFile *file) {
    struct stat status;
    if (fstat(fileno(file->stream), &status) == 0 && status.st_nlink > 0)
        return true;
    char own[32];
    snprintf(own, sizeof own, "/proc/self/fd/%d", fileno(file->stream));
    return linkat(AT_FDCWD, own, AT_FDCWD, file->temporary_path, AT_SYMLINK_FOLLOW) == 0;
}

/* So that the new name outlasts a power cut. */
static void flush_folder_of(const char *path) {
    int folder = open_folder_of(path, O_RDONLY | O_DIRECTORY);
    if (folder < 0)
        return;
    fsync(folder);
    close(folder);
}

static bool commit(AtomicFile *file, bool syncs, Error *error) {
    bool written = fflush(file->stream) == 0 && !ferror(file->stream) && (!syncs || fsync(fileno(file->stream)) == 0);
    if (written && give_temporary_name(file) && rename(file->temporary_path, file->path) == 0) {
        if (syncs)
            flush_folder_of(file->path);
        release(file);
        return true;
    }
    error_set(error, "%s: cannot write: %s", file->path, strerror(errno));
    atomic_file_discard(file);
    return false;
}

bool atomic_file_commit(AtomicFile *file, Error *error) {
    return commit(file, true, error);
}

bool atomic_file_commit_unsynced(AtomicFile *file) {
    Error ignored;
    return commit(file, false, &ignored);
}

void atomic_file_discard(AtomicFile *file) {
    if (file->temporary_path)
        unlink(file->temporary_path);
    release(file);
}
