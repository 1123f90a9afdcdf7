#include "workload/traces/champsim.h"

#include "base/numbers.h"
#include "base/system/file_identity.h"
#include "base/text/units.h"
#include "workload/input.h"
#include "workload/traces/champsim_patterns.h"

#include <string.h>

enum {
    BOTH_SIZES = 192, /* a whole number of records in either layout */
    PROBE_BYTES = 128 * BOTH_SIZES,
    BUFFER_BYTES = 512 * BOTH_SIZES,
};

struct TraceReader {
    const TraceLayout *layout;
    const char *path;
    InputStream *input;
    uint64_t records; /* behind the reader */
    size_t at;
    size_t size;
    bool has_read_all;
    Patterns patterns;
    uint8_t buffer[BUFFER_BYTES];
};

static bool starts_with(const uint8_t *data, size_t size, const char *magic) {
    return size >= strlen(magic) && !memcmp(data, magic, strlen(magic));
}

static bool fits(const TraceLayout *layout, const uint8_t *data, size_t size) {
    bool has_consistent_record = false;
    for (size_t at = 0; at + layout->size <= size; at += layout->size) {
        if (!champsim_is_record(data + at))
            return false;
        has_consistent_record |= champsim_is_consistent(layout, data + at);
    }
    return has_consistent_record;
}

static const TraceLayout *find_layout(const uint8_t *data, size_t size) {
    if (starts_with(data, size, RECORDING_MAGIC))
        return NULL;
    bool is_standard = fits(&STANDARD_LAYOUT, data, size);
    bool is_cloudsuite = fits(&CLOUDSUITE_LAYOUT, data, size);
    if (is_cloudsuite && (!is_standard || (size % STANDARD_LAYOUT.size && size % CLOUDSUITE_LAYOUT.size == 0)))
        return &CLOUDSUITE_LAYOUT;
    return is_standard ? &STANDARD_LAYOUT : NULL;
}

static void explain_refusal(const uint8_t *data, size_t size, bool is_cut_short, Error *error) {
    if (starts_with(data, size, RECORDING_MAGIC))
        error_set(error, "this is a recording that has been compressed again; decompress it first");
    else if (starts_with(data, size, "\177ELF"))
        error_set(error, "this is a program, not a recording of one; make one with 'corecast record'");
    else if (size < STANDARD_LAYOUT.size && is_cut_short)
        error_set(error, "the file is cut short before its first record");
    else if (size == 0)
        error_set(error, "the file is empty");
    else
        error_set(error, "neither a recording nor a ChampSim trace (of 64-byte or CloudSuite's 96-byte records)");
}

const TraceLayout *champsim_open(int descriptor, WorkloadInfo *info, Error *error) {
    uint8_t data[PROBE_BYTES];
    size_t size;
    InputStream *input = input_open(descriptor);
    bool is_read = input_read(input, data, sizeof data, &size, error);
    bool is_cut_short = input_is_cut_short(input);
    input_close(input);
    if (!is_read)
        return NULL;
    const TraceLayout *layout = find_layout(data, size);
    if (!layout) {
        explain_refusal(data, size, is_cut_short, error);
        return NULL;
    }
    info->format = layout->name;
    info->threads = 1;
    info->processes = 1;
    info->fingerprint = file_fingerprint(descriptor);
    return layout;
}

TraceReader *trace_reader_open(int descriptor, const TraceLayout *layout, const char *path) {
    TraceReader *reader = allocate(1, sizeof *reader);
    reader->layout = layout;
    reader->path = path;
    reader->input = input_open(descriptor);
    return reader;
}

static bool refill(TraceReader *reader, Error *error) {
    size_t kept = reader->size - reader->at;
    size_t count;
    memmove(reader->buffer, reader->buffer + reader->at, kept);
    reader->at = 0;
    reader->size = kept;
    if (!input_read(reader->input, reader->buffer + kept, sizeof reader->buffer - kept, &count, error))
        return false;
    reader->size += count;
    reader->has_read_all = reader->size < sizeof reader->buffer;
    return true;
}

/* Unless the trace ends first. The record after them is held too, since it tells where the last one leads. */
static bool hold_records(TraceReader *reader, size_t count, Error *error) {
    return reader->size - reader->at >= (count + 1) * reader->layout->size || reader->has_read_all ||
           refill(reader, error);
}

static bool fail_at_record(const TraceReader *reader, Error *error) {
    return FAIL(error, "the trace is damaged: record %llu is not an instruction",
                (unsigned long long)reader->records + 1);
}

bool trace_reader_block(TraceReader *reader, uint64_t limit, TraceBlock *block, uint64_t *addresses, Error *error) {
    if (!hold_records(reader, MAX_TRACE_BLOCK, error))
        return false;
    size_t held = (uint32_t)(reader->size - reader->at) / (uint32_t)reader->layout->size;
    *block = (TraceBlock){0};
    if (!held)
        return true;
    *block =
        champsim_block(reader->layout, reader->buffer + reader->at, held, min_u64(limit, MAX_TRACE_BLOCK), addresses);
    reader->records += block->count;
    reader->at += block->count * reader->layout->size;
    return block->count || fail_at_record(reader, error);
}

bool trace_reader_is_cut_short(const TraceReader *reader) {
    return reader->at < reader->size || input_is_cut_short(reader->input);
}

void warn_of_trace_cut_short(const char *path, uint64_t instructions) {
    char text[QUANTITY_TEXT];
    warning("%s: the trace is cut short; using the %s whole instructions that it holds", path,
            format_grouped(instructions, text));
}

bool trace_reader_next(TraceReader *reader, uint64_t limit, UopBatch *batch, Error *error) {
    const size_t record_size = reader->layout->size;
    while (batch->instructions < limit && batch->count + MAX_RECORD_UOPS <= BATCH_UOPS) {
        if (!hold_records(reader, 1, error))
            return false;
        size_t left = reader->size - reader->at;
        if (left < record_size) {
            if (trace_reader_is_cut_short(reader))
                warn_of_trace_cut_short(reader->path, reader->records);
            break;
        }
        const uint8_t *record = reader->buffer + reader->at;
        if (!champsim_is_record(record))
            return fail_at_record(reader, error);
        uint64_t next_pc = champsim_pc(left < 2 * record_size ? record : record + record_size);
        batch->count += patterns_uops(&reader->patterns, reader->layout, record, next_pc, batch->uops + batch->count);
        batch->instructions++;
        reader->records++;
        reader->at += record_size;
    }
    return true;
}

double trace_reader_progress(const TraceReader *reader) {
    double bytes_taken = (double)(reader->records * reader->layout->size);
    double bytes_read = bytes_taken + (double)(reader->size - reader->at);
    return bytes_read > 0 ? input_progress(reader->input) * bytes_taken / bytes_read : 0;
}

void trace_reader_close(TraceReader *reader) {
    if (!reader)
        return;
    input_close(reader->input);
    free(reader);
}
