#include "workload/convert/convert.h"

#include "base/text/units.h"
#include "workload/convert/trace_steps.h"
#include "workload/recording/stretch_pass.h"

static bool copy_trace(RecordingWriter *writer, const Workload *trace, void (*on_progress)(double),
                       RecordingSummary *summary, Error *error) {
    const char *path = workload_info(trace)->path;
    TracePass pass = {.end = UINT64_MAX, .on_progress = on_progress};
    char count[QUANTITY_TEXT];
    snprintf(summary->program, sizeof summary->program, "%s", basename(path));
    return write_trace_steps(writer, trace, &pass, error) &&
           (!pass.is_cut_short ||
            FAIL(error, "%s: the trace is cut short after %s instructions, so it is not recorded; copy it again", path,
                 format_grouped(writer->instructions, count)));
}

static void copy_code(RecordingWriter *writer, const Recording *whole) {
    const Code *code = &whole->code;
    writer->code.is_of_trace = code->is_of_trace;
    for (const Block *block = code->blocks.items; block < code->blocks.items + code->blocks.count; block++) {
        const uint8_t *lengths = code->text.items + block->text;
        code_add_block(&writer->code, block->pc, lengths, block->instructions, lengths + block->instructions);
    }
    for (const Shape *shape = code->shapes.items; shape < code->shapes.items + code->shapes.count; shape++)
        code_add_shape(&writer->code, shape->block, code->accesses.items + shape->first_slot,
                       code->first_addresses.items + shape->first_slot, shape->accesses);
    for (size_t i = 0; i < whole->mappings.count; i++)
        *ARRAY_ADD(writer->mappings) =
            (Mapping){whole->mappings.items[i].range, copy_text(whole->mappings.items[i].path)};
}

static bool add_stretch(void *writer, Stretch *stretch) {
    writer_add(writer, stretch);
    return !writer_has_failed(writer);
}

static bool copy_recording(RecordingWriter *writer, const Workload *workload, void (*on_progress)(double),
                           RecordingSummary *summary, Error *error) {
    const Recording *whole = workload_recording(workload);
    *summary = whole->summary;
    copy_code(writer, whole);
    StretchPass pass = {&whole->chunks, add_stretch, writer, on_progress, .has_spare_thread = true};
    return recording_each_stretch(whole, pass, error) || FAIL_AT(error, "%s", workload_info(workload)->path);
}

static bool check_source(const Workload *source, const RecordOptions *options, Error *error) {
    const WorkloadInfo *info = workload_info(source);
    if (!workload_recording(source))
        return true;
    if (info->checkpoints)
        return FAIL(error, "%s: it is already thinned to %u checkpoints", info->path, info->checkpoints);
    if (!info->instructions)
        return FAIL(error, "%s: it holds no instructions", info->path);
    return !(options->is_whole || info->instructions <= options->whole_up_to) ||
           FAIL_USAGE(error, "%s: it is already a whole recording; to thin it, leave out %s", info->path,
                      options->is_whole ? "--whole" : "--whole-up-to");
}

static bool write_recording(const Workload *source, const RecordOptions *options, void (*on_progress)(double),
                            Error *error) {
    RecordingWriter writer;
    RecordingSummary summary = {0};
    if (!writer_open(&writer, options->output, workload_info(source)->isa, error))
        return false;
    Thinning thinning = {.seed = options->seed,
                         .most_checkpoints = options->most_checkpoints ?: DEFAULT_MOST_CHECKPOINTS,
                         .least_instructions = options->whole_up_to};
    if ((options->is_whole || writer_thin(&writer, thinning, error)) &&
        (workload_recording(source) ? copy_recording : copy_trace)(&writer, source, on_progress, &summary, error))
        return writer_commit(&writer, &summary, error);
    writer_discard(&writer);
    return false;
}

bool record_from_file(const char *source, const RecordOptions *options, void (*on_progress)(double fraction),
                      Error *error) {
    Workload *workload = workload_open(source, error);
    bool is_done =
        workload && check_source(workload, options, error) && write_recording(workload, options, on_progress, error);
    workload_close(workload);
    return is_done;
}
