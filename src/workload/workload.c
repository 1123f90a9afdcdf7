#include "workload/workload.h"

#include "workload/recording/recording_faults.h"
#include "workload/recording/recording_reader.h"
#include "workload/traces/champsim.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

struct Workload {
    WorkloadInfo info;
    char *path;
    int descriptor;
    const TraceLayout *trace; /* NULL for a recording */
    Recording recording;      /* empty for a trace */
    Names warnings;
};

struct UopReader {
    const Workload *workload;
    RecordingReader *recording; /* one of these two is set */
    TraceReader *trace;
    Cracking cracking;
    UopBatch skipped;
};

static bool open_content(Workload *workload, Error *error) {
    struct stat status;
    if (workload->descriptor < 0 || fstat(workload->descriptor, &status) != 0)
        return FAIL(error, "cannot open: %s", strerror(errno));
    if (!S_ISREG(status.st_mode))
        return FAIL(error, "a workload must be a regular file, not a folder, pipe or device");
    if (is_recording(workload->descriptor))
        return recording_open(&workload->recording, workload->descriptor, &workload->info, error);
    workload->trace = champsim_open(workload->descriptor, &workload->info, error);
    return workload->trace != NULL;
}

Workload *workload_open_descriptor(int descriptor, const char *name, Error *error) {
    Workload *workload = allocate(1, sizeof *workload);
    workload->path = copy_text(name);
    workload->info.path = workload->path;
    workload->descriptor = descriptor;
    if (!open_content(workload, error)) {
        error_locate(error, "%s", name);
        workload_close(workload);
        return NULL;
    }
    workload->warnings = warn_of_recording_faults(&workload->recording.summary, name);
    return workload;
}

Workload *workload_open_as(const char *path, const char *name, Error *error) {
    return workload_open_descriptor(open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK), name, error);
}

Workload *workload_open(const char *path, Error *error) {
    return workload_open_as(path, path, error);
}

const Names *workload_warnings(const Workload *workload) {
    return &workload->warnings;
}

const WorkloadInfo *workload_info(const Workload *workload) {
    return &workload->info;
}

const Recording *workload_recording(const Workload *workload) {
    return workload->trace ? NULL : &workload->recording;
}

const TraceLayout *workload_trace_layout(const Workload *workload) {
    return workload->trace;
}

int workload_descriptor(const Workload *workload) {
    return workload->descriptor;
}

static bool check_is_whole(const Workload *workload, Error *error) {
    return !workload->recording.is_thinned ||
           FAIL(error,
                "%s: it holds only %u checkpoints of its run, so it can be sampled but not read in order; to keep "
                "every instruction, record with --whole",
                workload->path, workload->info.checkpoints);
}

static UopReader *open_reader(const Workload *workload, ReadOptions options) {
    UopReader *reader = allocate_aligned(1, sizeof *reader);
    reader->workload = workload;
    reader->cracking = options.cracking;
    if (workload->trace)
        reader->trace = trace_reader_open(workload->descriptor, workload->trace, workload->path);
    else
        reader->recording = recording_reader_open(&workload->recording, options);
    return reader;
}

bool workload_verify(const Workload *workload, void (*on_progress)(double fraction), uint64_t *instructions,
                     uint64_t *unknown_instructions, Error *error) {
    if (!workload->trace && !recording_check_others(&workload->recording, error))
        return FAIL_AT(error, "%s", workload->path);
    UopReader *reader = open_reader(workload, (ReadOptions){0});
    UopBatch *batch = &reader->skipped;
    *instructions = 0;
    *unknown_instructions = 0;
    bool is_sound;
    while ((is_sound = reader_next(reader, UINT64_MAX, batch, error)) && batch->count) {
        *instructions += batch->instructions;
        *unknown_instructions += batch->unknown_instructions;
        if (on_progress)
            on_progress(reader_progress(reader));
    }
    reader_close(reader);
    if (workload->recording.is_thinned)
        *instructions = workload->info.instructions;
    return is_sound;
}

bool workload_events(const Workload *workload, uint32_t thread, SyncEvents *events, Error *error) {
    if (!check_is_whole(workload, error))
        return false;
    return recording_events(&workload->recording, thread, events, error) || FAIL_AT(error, "%s", workload->path);
}

void workload_close(Workload *workload) {
    if (!workload)
        return;
    recording_free(&workload->recording);
    if (workload->descriptor >= 0)
        close(workload->descriptor);
    names_free(&workload->warnings);
    free(workload->path);
    free(workload);
}

UopReader *reader_open(const Workload *workload, ReadOptions options, Error *error) {
    if (!check_is_whole(workload, error))
        return NULL;
    if (options.thread > workload->info.threads) {
        error_set(error, "%s: there is no thread %u: it has %u", workload->path, options.thread,
                  workload->info.threads);
        return NULL;
    }
    return open_reader(workload, options);
}

bool reader_skip(UopReader *reader, uint64_t instructions, uint64_t *skipped, Error *error) {
    *skipped = reader->recording ? recording_reader_seek(reader->recording, instructions) : 0;
    do {
        if (!reader_next(reader, instructions - *skipped, &reader->skipped, error))
            return false;
        *skipped += reader->skipped.instructions;
    } while (reader->skipped.count);
    return true;
}

bool reader_next(UopReader *reader, uint64_t limit, UopBatch *batch, Error *error) {
    batch->count = 0;
    batch->instructions = 0;
    batch->unknown_instructions = 0;
    if (limit == 0)
        return true;
    bool is_read = reader->recording ? recording_reader_next(reader->recording, limit, batch, error)
                                     : trace_reader_next(reader->trace, limit, batch, error);
    if (reader->trace && reader->cracking == CRACKING_CHAMPSIM)
        champsim_rename_all(batch->uops, batch->count);
    return is_read || FAIL_AT(error, "%s", reader->workload->path);
}

double reader_progress(const UopReader *reader) {
    return reader->recording ? recording_reader_progress(reader->recording) : trace_reader_progress(reader->trace);
}

void reader_close(UopReader *reader) {
    if (!reader)
        return;
    recording_reader_close(reader->recording);
    trace_reader_close(reader->trace);
    free(reader);
}

bool workload_list_open(WorkloadList *list, const char *const *paths, size_t count, Error *error) {
    for (size_t i = 0; i < count; i++) {
        Workload *workload = workload_open(paths[i], error);
        if (!workload)
            return false;
        *ARRAY_ADD(*list) = workload;
    }
    return true;
}

void workload_list_close(WorkloadList *list) {
    for (size_t i = 0; i < list->count; i++)
        workload_close((Workload *)list->items[i]);
    free(list->items);
    *list = (WorkloadList){0};
}
