/* A model's or a lesson's input is its JSON header, a NUL and its body. It is packed here, with sound checksums. */
#include "targets.h"

#include "machine/learned/container.h"
#include "machine/learned/engine.h"
#include "simulation/learning/teachers/gem5_trace.h"
#include "simulation/learning/teachers/lesson.h"
#include "simulation/learning/teachers/program_image.h"
#include "simulation/whole.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>
#include <zstd.h>

static const char PACKED[] = "packed";

static void write_frame(FILE *file, const void *data, size_t size) {
    size_t room = ZSTD_compressBound(size);
    void *frame = allocate(room, 1);
    fwrite(frame, 1, ZSTD_compress(frame, room, data, size, ZSTD_minCLevel()), file);
    free(frame);
}

static void pack(const char *kind, Sample sample) {
    size_t header = strlen(sample.bytes);
    size_t body = min_u64(header + 1, sample.size);
    FILE *file = fopen(PACKED, "we");
    assert(file);
    fprintf(file, "corecast %s 2\n", kind);
    write_frame(file, sample.bytes, header);
    write_frame(file, sample.bytes + body, sample.size - body);
    fclose(file);
}

/* An engine is made by hand, since one that is opened is never freed. */
void fuzz_timing_model(Sample sample) {
    pack("model", sample);
    Error error;
    Model *model = model_load(PACKED, &error);
    if (!model)
        return;
    Engine engine = {.batching = {BACK_END_FIXED, 1, DEFAULT_SUBTRACE}, .model = model};
    Config design = small_design(false);
    design.timing.engine = &engine;
    Workload *workload = workload_open("a.trace", &error);
    assert(workload);
    Metrics metrics = {0};
    simulate_whole(workload, &design, (Window){0}, (Progress){0}, &metrics, &error);
    metrics_free(&metrics);
    workload_close(workload);
    model_free(model);
}

static bool ignore_batch(void *context, const TimedBatch *page) {
    (void)context, (void)page;
    return true;
}

void fuzz_lesson(Sample sample) {
    pack("lesson", sample);
    Error error;
    Lesson *lesson = lesson_load(PACKED, &error);
    if (!lesson)
        return;
    lesson_play(lesson, ignore_batch, NULL, &error);
    lesson_free(lesson);
}

void fuzz_container(Sample sample) {
    Container container;
    Error error;
    if (container_read(sample.path, (ContainerFormat){"model", 2}, &container, &error))
        container_free(&container);
}

void fuzz_gem5_trace(Sample sample) {
    Gem5Trace trace;
    Error error;
    if (gem5_trace_read(sample.path, 0, &trace, &error))
        assert(trace.period);
    free(trace.ops.items);
}

void fuzz_program_image(Sample sample) {
    enum { CODE = 0x400000, STEP = 4, BYTES = 256 };
    Error error;
    ProgramImage *image = program_image_open(sample.path, CRACKING_GEM5, &error);
    if (!image)
        return;
    for (uint64_t pc = CODE; pc < CODE + BYTES; pc += STEP)
        program_image_decode(image, pc);
    program_image_close(image);
}
