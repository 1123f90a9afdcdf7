#include "workload_support.h"

#include "support.h"

#include <ftw.h>
#include <limits.h>
#include <stdio.h>

static char folder[] = "/tmp/corecast-test-XXXXXX";

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place) {
    (void)status, (void)type, (void)place;
    return remove(path);
}

static void remove_folder(void) {
    nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_path(const char *name) {
    static char paths[4][PATH_MAX];
    static size_t calls;
    if (calls == 0) {
        assert_non_null(mkdtemp(folder));
        atexit(remove_folder);
    }
    char *path = paths[calls++ % 4];
    snprintf(path, PATH_MAX, "%s/%s", folder, name);
    return path;
}

char *test_file_path(const char *name) {
    return format_text("%.*s/../%s", (int)(strrchr(__FILE__, '/') - __FILE__), __FILE__, name);
}

void write_whole_file(const char *path, const void *data, size_t size) {
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_int_equal(fwrite(data, 1, size, file), size);
    fclose(file);
}

Bytes read_whole_file(const char *path) {
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    Bytes bytes = {0};
    char piece[4096];
    for (size_t count; (count = fread(piece, 1, sizeof piece, file));)
        bytes_add(&bytes, piece, count);
    fclose(file);
    return bytes;
}

Workload *open_workload(const char *path) {
    Error error;
    Workload *workload = workload_open(path, &error);
    if (!workload)
        fail_msg("%s", error.message);
    return workload;
}

UopArray read_all_uops(const Workload *workload, uint32_t thread) {
    static UopBatch batch;
    Error error;
    UopReader *reader = reader_open(workload, (ReadOptions){.thread = thread}, &error);
    assert_non_null(reader);
    UopArray uops = {0};
    do {
        if (!reader_next(reader, UINT64_MAX, &batch, &error))
            fail_msg("%s", error.message);
        ARRAY_RESERVE(uops, uops.count + batch.count);
        memcpy(uops.items + uops.count, batch.uops, batch.count * sizeof(Uop));
        uops.count += batch.count;
    } while (batch.count);
    reader_close(reader);
    return uops;
}

bool is_sound_workload(const char *path, Error *error) {
    Workload *workload = workload_open(path, error);
    uint64_t instructions;
    uint64_t unknown;
    bool is_sound = workload && workload_verify(workload, NULL, &instructions, &unknown, error);
    workload_close(workload);
    return is_sound;
}
