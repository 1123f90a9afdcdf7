#include "workload/checkpoints/drawn_file.h"

#include "base/hash.h"
#include "base/system/disk_cache.h"
#include "workload/checkpoints/thinner.h"
#include "workload/recording/stretch_pass.h"

#include <errno.h>
#include <unistd.h>

static const char KIND[] = "checkpoints";

static uint64_t key_of(uint64_t content, Drawing drawing) {
    uint64_t words[] = {drawing.start, drawing.end, drawing.seed, drawing.most_checkpoints};
    return hash_bytes(words, sizeof words, content);
}

/* All of it is checked now, because damage that a sample came upon later could only be an error. */
int drawn_file_find(uint64_t content, Drawing drawing) {
    int descriptor = disk_cache_open(KIND, key_of(content, drawing));
    if (descriptor < 0 || recording_is_intact(descriptor))
        return descriptor;
    close(descriptor);
    return -1;
}

void drawn_file_keep(uint64_t content, Drawing drawing, int descriptor) {
    disk_cache_put_file(KIND, key_of(content, drawing), descriptor);
}

typedef struct {
    const Code *code;
    Thinner *thinner;
    SectionWriter writer;
} DrawingPass;

static bool watch_stretch(void *context, Stretch *stretch) {
    DrawingPass *pass = context;
    for (Stretch rest = *stretch, part; rest.steps.count;)
        thinner_take(pass->thinner, pass->code, &rest, &part);
    return !pass->writer.failure;
}

static bool write_ending(DrawingPass *pass, Error *error) {
    CheckpointTable table = {0};
    Bytes content = {0};
    thinner_finish(pass->thinner, &table);
    checkpoint_table_store(&table, &content);
    section_write(&pass->writer, (SectionHeader){.type = SECTION_CHECKPOINTS}, &content);
    content.count = 0;
    bytes_add(&content, &(RecordingSummary){0}, sizeof(RecordingSummary));
    section_write(&pass->writer, (SectionHeader){.type = SECTION_END}, &content);
    free(content.items);
    checkpoint_table_free(&table);
    return section_flush(&pass->writer) ||
           FAIL(error, "cannot write its checkpoints to a temporary file: %s", strerror(pass->writer.failure));
}

static bool draw(FILE *file, const Recording *whole, const Sections *chunks, Drawing drawing, Error *error) {
    DrawingPass pass = {&whole->code, .writer.stream = file};
    section_write_file_header(&pass.writer, THINNED_VERSION, whole->isa);
    Thinning thinning = {.seed = drawing.seed,
                         .most_checkpoints = drawing.most_checkpoints,
                         .least_instructions = drawing.end - drawing.start};
    pass.thinner = thinner_new(thinning, &pass.writer);
    bool is_drawn =
        recording_each_stretch(
            whole, (StretchPass){chunks, watch_stretch, &pass, drawing.on_progress, drawing.has_spare_thread}, error) &&
        write_ending(&pass, error);
    if (drawing.on_progress)
        drawing.on_progress(1);
    thinner_free(pass.thinner);
    section_writer_free(&pass.writer);
    return is_drawn;
}

FILE *drawn_file_open(const Workload *whole, const Sections *chunks, Drawing drawing, Error *error) {
    uint64_t content = workload_info(whole)->fingerprint;
    int cached = drawn_file_find(content, drawing);
    FILE *file = cached >= 0 ? fdopen(cached, "r") : tmpfile();
    if (!file) {
        error_set(error, "cannot make a temporary file for its checkpoints: %s", strerror(errno));
        return NULL;
    }
    if (cached >= 0)
        return file;
    if (!draw(file, workload_recording(whole), chunks, drawing, error)) {
        fclose(file);
        return NULL;
    }
    drawn_file_keep(content, drawing, fileno(file));
    return file;
}
