#include "workload/convert/thinned_trace.h"

#include "base/hash.h"
#include "base/system/disk_cache.h"
#include "base/system/folder.h"
#include "workload/checkpoints/drawn_file.h"
#include "workload/convert/trace_steps.h"
#include "workload/recording/recording.h"
#include "workload/traces/champsim.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static const char LENGTH_KIND[] = "length";

/* A large trace's fingerprint is of pieces of it, so an edit between those shows only in the file's time. */
static uint64_t content_of(const Workload *trace) {
    struct stat status = {0};
    fstat(workload_descriptor(trace), &status);
    return hash_bytes(&status.st_mtim, sizeof status.st_mtim, workload_info(trace)->fingerprint);
}

static bool read_and_count(const Workload *trace, uint64_t most, uint64_t *instructions, Error *error) {
    UopReader *reader = reader_open(trace, (ReadOptions){0}, error);
    bool is_counted = reader && reader_skip(reader, most, instructions, error);
    reader_close(reader);
    return is_counted;
}

bool trace_count(const Workload *trace, uint64_t most, uint64_t *instructions, Error *error) {
    uint64_t key = hash_bytes(&most, sizeof most, content_of(trace));
    Bytes kept = {0};
    bool is_kept = disk_cache_get(LENGTH_KIND, key, &kept) &&
                   cursor_copy(&(Cursor){kept.items, kept.count}, instructions, sizeof *instructions);
    free(kept.items);
    if (is_kept)
        return true;
    if (!read_and_count(trace, most, instructions, error))
        return false;
    disk_cache_put(LENGTH_KIND, key, instructions, sizeof *instructions);
    return true;
}

/* Where drafts have no names, the folder is removed for the length of the pass, so that Ctrl-C leaves nothing behind.
 */
static bool write_steps(RecordingWriter *writer, const char *folder, const Workload *trace, TracePass *pass,
                        Error *error) {
    bool is_removed = rmdir(folder) == 0;
    return write_trace_steps(writer, trace, pass, error) &&
           (!is_removed || mkdir(folder, 0700) == 0 ||
            FAIL(error, "%s: cannot make the folder: %s", folder, strerror(errno)));
}

static bool write_thinned(const Workload *trace, Drawing drawing, const char *folder, const char *path, Error *error) {
    RecordingWriter writer;
    TracePass pass = {drawing.start, drawing.end, .on_progress = drawing.on_progress};
    if (!writer_open(&writer, path, ISA_UNKNOWN, error))
        return false;
    if (writer_thin(&writer, (Thinning){.seed = drawing.seed, .most_checkpoints = drawing.most_checkpoints}, error) &&
        write_steps(&writer, folder, trace, &pass, error))
        return writer_commit(&writer, &(RecordingSummary){.flags = pass.is_cut_short ? RECORDED_CUT_SHORT : 0}, error);
    writer_discard(&writer);
    return false;
}

/* Gives the descriptor of a file that no longer has a name, or -1. */
static int thin_temporarily(const Workload *trace, Drawing drawing, Error *error) {
    char *folder = make_private_folder(temporary_root());
    if (!folder) {
        error_set(error, "%s: cannot make a folder for a trace's checkpoints: %s", temporary_root(), strerror(errno));
        return -1;
    }
    char *path = format_text("%s/checkpoints", folder);
    bool is_written = write_thinned(trace, drawing, folder, path, error);
    int descriptor = is_written ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (is_written && descriptor < 0)
        error_set(error, "%s: cannot open: %s", path, strerror(errno));
    if (drawing.on_progress)
        drawing.on_progress(1);
    unlink(path);
    rmdir(folder);
    free(path);
    free(folder);
    return descriptor;
}

Workload *trace_thinned(const Workload *trace, Drawing drawing, Error *error) {
    const char *path = workload_info(trace)->path;
    uint64_t content = content_of(trace);
    int descriptor = drawn_file_find(content, drawing);
    if (descriptor < 0) {
        descriptor = thin_temporarily(trace, drawing, error);
        if (descriptor < 0)
            return NULL;
        drawn_file_keep(content, drawing, descriptor);
    }
    Workload *thinned = workload_open_descriptor(descriptor, path, error);
    if (thinned && workload_info(thinned)->checkpoints &&
        workload_recording(thinned)->summary.flags & RECORDED_CUT_SHORT)
        warn_of_trace_cut_short(path, drawing.start + workload_info(thinned)->instructions);
    return thinned;
}
