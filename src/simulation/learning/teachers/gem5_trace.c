#include "simulation/learning/teachers/gem5_trace.h"

#include "base/numbers.h"
#include "workload/input.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUFFER_BYTES = 1 << 20, LATE_RECORDS = 4096, SMALL_READ = 1 << 14, PAUSE_MICROSECONDS = 2000 };

static const char FLAGS[] = "--debug-flags=O3PipeView,Exec,ExecFetchSeq";
static const char RECORD[] = "O3PipeView:";
static const char *const STAGES[] = {"fetch:", "decode:", "rename:", "dispatch:", "issue:", "complete:", "retire:"};

typedef struct {
    Gem5Trace *trace;
    uint64_t line, instructions, records;
    MicroOp record; /* being read */
    Tick stage;     /* that its next line should have */
    char cpu[128];  /* as the first Exec line names it */
} Reader;

/* Moves past the number and the colon after it, which the end of the line may stand for. */
static bool take_number(const char **text, int base, uint64_t *number) {
    char *end;
    *number = strtoull(*text, &end, base);
    bool is_number = end != *text && **text != '-' && *number < INT64_MAX / 2 && (*end == ':' || !*end);
    *text = end + (*end == ':');
    return is_number;
}

static bool take_word(const char **text, const char *word) {
    bool is_there = strncmp(*text, word, strlen(word)) == 0;
    *text += is_there ? strlen(word) : 0;
    return is_there;
}

static MicroOp *find_committed(const Gem5Trace *trace, uint64_t sequence) {
    size_t high = trace->ops.count;
    size_t low = high - min_u64(high, 16 * LATE_RECORDS);
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (trace->ops.items[middle].sequence < sequence)
            low = middle + 1;
        else
            high = middle;
    }
    return low < trace->ops.count && trace->ops.items[low].sequence == sequence ? &trace->ops.items[low] : NULL;
}

static void finish_record(Reader *reader) {
    MicroOp *op = find_committed(reader->trace, reader->record.sequence);
    reader->records++;
    if (!op)
        return;
    memcpy(op->ticks, reader->record.ticks, sizeof op->ticks);
    op->micro = reader->record.micro;
    op->is_timed = true;
}

static bool read_stage(Reader *reader, const char *text, Error *error) {
    MicroOp *record = &reader->record;
    Tick stage = reader->stage;
    if (!take_word(&text, STAGES[stage]))
        /* A trace whose start was cut off may begin inside a record. */
        return (!reader->records && stage == TICK_FETCH) ||
               FAIL(error, "an O3PipeView record lacks its '%.*s' line", (int)strlen(STAGES[stage]) - 1, STAGES[stage]);
    uint64_t micro = 0;
    bool is_read = take_number(&text, 10, &record->ticks[stage]);
    if (stage == TICK_FETCH) {
        is_read = is_read && take_number(&text, 16, &record->pc) && take_number(&text, 10, &micro) &&
                  take_number(&text, 10, &record->sequence);
        record->micro = (uint32_t)micro;
    }
    if (stage == TICK_RETIRE) {
        is_read = is_read && take_word(&text, "store:") && take_number(&text, 10, &record->ticks[TICK_STORE]);
        finish_record(reader);
    }
    reader->stage = stage == TICK_RETIRE ? TICK_FETCH : stage + 1;
    return is_read || FAIL(error, "an O3PipeView line lacks a number");
}

/* What stands between the tick and the address is the processor's name and the thread's. */
static bool check_cpu(Reader *reader, const char *text, const char *pc, Error *error) {
    const char *name = strchr(text, ':');
    int length = name && name < pc ? (int)min_u64(pc - name, sizeof reader->cpu - 1) : 0;
    if (!reader->trace->ops.count && length)
        memcpy(reader->cpu, name, length);
    return !length || strncmp(reader->cpu, name, length) == 0 ||
           FAIL(error, "it mixes several processors or threads; a lesson is of one");
}

/* Other lines, such as the heading of a macro-op or the program's own output, are passed over. */
static bool read_commit(Reader *reader, const char *text, Error *error) {
    const char *sequence = strstr(text, " FetchSeq=");
    const char *pc = sequence ? strstr(text, " 0x") : NULL;
    if (!pc)
        return true;
    char *end;
    MicroOp op = {.sequence = strtoull(sequence + strlen(" FetchSeq="), NULL, 10), .pc = strtoull(pc, &end, 16)};
    const char *address = strstr(end, " A=0x");
    op.has_address = address;
    op.address = address ? strtoull(address + strlen(" A="), NULL, 16) : 0;
    if (!check_cpu(reader, text, pc, error))
        return false;
    Gem5Trace *trace = reader->trace;
    const MicroOp *last = trace->ops.count ? &trace->ops.items[trace->ops.count - 1] : NULL;
    if (last && op.sequence < last->sequence)
        return FAIL(error, "the sequence number goes back from %" PRIu64 " to %" PRIu64, last->sequence, op.sequence);
    /* gem5 prints some micro-ops twice. */
    if (last && op.sequence == last->sequence)
        return true;
    reader->instructions += !last || last->pc != op.pc;
    *ARRAY_ADD(trace->ops) = op;
    return true;
}

/* Gives the bytes of whole lines. */
static bool read_lines(Reader *reader, char *text, size_t size, size_t *used, Error *error) {
    char *line = text;
    for (char *end; (end = memchr(line, '\n', text + size - line)); line = end + 1) {
        end[end > line && end[-1] == '\r' ? -1 : 0] = '\0';
        reader->line++;
        const char *rest = line;
        if (!(take_word(&rest, RECORD) ? read_stage(reader, rest, error) : read_commit(reader, line, error)))
            return FAIL_AT(error, "line %" PRIu64, reader->line);
    }
    *used = line - text;
    return *used || size < BUFFER_BYTES || FAIL(error, "line %" PRIu64 " is too long for gem5's", reader->line + 1);
}

/* An Input needs a file that it can seek in. */
static bool read_some(int descriptor, InputStream *input, char *room, size_t size, size_t *count, Error *error) {
    if (input)
        return input_read(input, (uint8_t *)room, size, count, error);
    ssize_t got;
    do
        got = read(descriptor, room, size);
    while (got < 0 && errno == EINTR);
    *count = got > 0 ? got : 0;
    /* gem5 writes each line by itself. Waking for each would cost both of us more than the simulation does. */
    if (got > 0 && got < SMALL_READ)
        usleep(PAUSE_MICROSECONDS);
    return got >= 0 || FAIL(error, "%s", strerror(errno));
}

static bool read_all(Reader *reader, const char *path, int descriptor, uint64_t most, Error *error) {
    struct stat status;
    InputStream *input = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) ? input_open(descriptor) : NULL;
    fcntl(descriptor, F_SETPIPE_SZ, BUFFER_BYTES);
    char *buffer = allocate(BUFFER_BYTES, 1);
    size_t held = 0;
    size_t count = 1;
    bool is_sound = true;
    while (is_sound && count && (!most || reader->instructions < most + LATE_RECORDS)) {
        size_t used = 0;
        is_sound = read_some(descriptor, input, buffer + held, BUFFER_BYTES - held, &count, error) &&
                   read_lines(reader, buffer, held += count, &used, error);
        memmove(buffer, buffer + used, held -= used);
    }
    if (is_sound && !count && reader->records && (held || reader->stage || (input && input_is_cut_short(input))))
        warning("%s: it is cut short after line %" PRIu64 "; what comes before is used", path, reader->line);
    if (input)
        input_close(input);
    free(buffer);
    return is_sound;
}

/* Records may be missing at both ends, where the trace was started or cut. */
static bool keep_timed(Gem5Trace *trace, Error *error) {
    MicroOp *ops = trace->ops.items;
    size_t count = trace->ops.count;
    size_t at = 0;
    size_t kept = 0;
    while (at < count && (!ops[at].is_timed || ops[at].micro))
        at++;
    for (; at < count && ops[at].is_timed; at++) {
        bool runs_again = !ops[at].ticks[TICK_RETIRE] && at + 1 < count && ops[at + 1].pc == ops[at].pc;
        /* The gap that a trap leaves must not pass for a mispredicted branch before it. */
        if (runs_again)
            ops[at + 1].sequence = ops[at].sequence;
        else
            ops[kept++] = ops[at];
    }
    trace->ops.count = kept;
    return count - at <= LATE_RECORDS ||
           FAIL(error, "micro-op %" PRIu64 " was committed, but has no O3PipeView record", ops[at].sequence);
}

static uint64_t common_divisor(uint64_t a, uint64_t b) {
    while (b) {
        uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Stages happen on the edges of the clock, whatever its rate or gem5's. */
static uint64_t find_period(const Gem5Trace *trace) {
    uint64_t period = 0;
    for (size_t i = 0; i < trace->ops.count; i++)
        for (Tick tick = TICK_FETCH; tick <= TICK_RETIRE; tick++)
            if (trace->ops.items[i].ticks[tick] > trace->ops.items->ticks[TICK_FETCH])
                period = common_divisor(trace->ops.items[i].ticks[tick] - trace->ops.items->ticks[TICK_FETCH], period);
    return period;
}

static bool conclude(const Reader *reader, Gem5Trace *trace, Error *error) {
    if (!reader->records || !trace->ops.count)
        return FAIL(error, "it has no %s; run gem5's out-of-order CPU with %s",
                    reader->records ? "Exec lines with sequence numbers" : "O3PipeView records", FLAGS);
    if (!keep_timed(trace, error))
        return false;
    trace->period = find_period(trace);
    return trace->period || FAIL(error, "no instruction has both an Exec line and an O3PipeView record");
}

bool gem5_trace_read(const char *path, uint64_t most, Gem5Trace *trace, Error *error) {
    *trace = (Gem5Trace){0};
    int descriptor = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return FAIL(error, "%s: %s", path, strerror(errno));
    Reader reader = {.trace = trace};
    bool is_read = read_all(&reader, path, descriptor, most, error) && conclude(&reader, trace, error);
    close(descriptor);
    return is_read || FAIL_AT(error, "%s", path);
}

bool is_gem5_trace(const char *path) {
    struct stat status;
    int descriptor = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return false;
    InputStream *input = input_open(descriptor);
    uint8_t start[SMALL_READ];
    size_t count;
    Error error;
    bool is_one =
        input_read(input, start, sizeof start, &count, &error) && memmem(start, count, RECORD, strlen(RECORD));
    input_close(input);
    close(descriptor);
    return is_one;
}
