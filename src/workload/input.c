#include "workload/input.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <bzlib.h>
#include <errno.h>
#include <lzma.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>
#include <zstd_errors.h>
#define ZLIB_CONST
#include <zlib.h>

enum { BUFFER_BYTES = 1 << 16, LOG2_LARGEST_WINDOW = 31, GZIP_WINDOW = 16 + MAX_WBITS };

typedef struct {
    uint8_t *at;
    size_t left;
} ByteSpan;

typedef enum { STEP_GOES_ON, STEP_ENDS_STREAM, STEP_FAILS, STEP_NEEDS_TOO_MUCH } DecodeStatus;

typedef union {
    z_stream gzip;
    lzma_stream xz;
    bz_stream bzip2;
    ZSTD_DCtx *zstd;
} State;

/* One stream is begun, stepped through and ended. A step moves both spans on. */
typedef struct {
    const char *name;
    const char *magic;
    bool (*begin)(State *state);
    DecodeStatus (*step)(State *state, ByteSpan *in, ByteSpan *out);
    void (*end)(State *state);
} Codec;

struct InputStream {
    int descriptor;
    uint64_t size;
    uint64_t offset;
    const Codec *codec; /* NULL for a plain file */
    State state;
    bool is_in_stream;
    ByteSpan unread;
    uint8_t buffer[BUFFER_BYTES];
};

static void leave(ByteSpan *span, size_t left) {
    span->at += span->left - left;
    span->left = left;
}

static bool gzip_begin(State *state) {
    return inflateInit2(&state->gzip, GZIP_WINDOW) == Z_OK;
}

static DecodeStatus gzip_step(State *state, ByteSpan *in, ByteSpan *out) {
    z_stream *stream = &state->gzip;
    stream->next_in = in->at;
    stream->avail_in = in->left;
    stream->next_out = out->at;
    stream->avail_out = out->left;
    int result = inflate(stream, Z_NO_FLUSH);
    leave(in, stream->avail_in);
    leave(out, stream->avail_out);
    return result == Z_STREAM_END                    ? STEP_ENDS_STREAM
           : result == Z_OK || result == Z_BUF_ERROR ? STEP_GOES_ON
                                                     : STEP_FAILS;
}

static void gzip_end(State *state) {
    inflateEnd(&state->gzip);
}

static bool xz_begin(State *state) {
    return lzma_stream_decoder(&state->xz, UINT64_C(1) << LOG2_LARGEST_WINDOW, 0) == LZMA_OK;
}

static DecodeStatus xz_step(State *state, ByteSpan *in, ByteSpan *out) {
    lzma_stream *stream = &state->xz;
    stream->next_in = in->at;
    stream->avail_in = in->left;
    stream->next_out = out->at;
    stream->avail_out = out->left;
    lzma_ret result = lzma_code(stream, LZMA_RUN);
    leave(in, stream->avail_in);
    leave(out, stream->avail_out);
    if (result == LZMA_STREAM_END)
        return STEP_ENDS_STREAM;
    if (result == LZMA_MEMLIMIT_ERROR)
        return STEP_NEEDS_TOO_MUCH;
    return result == LZMA_OK || result == LZMA_BUF_ERROR ? STEP_GOES_ON : STEP_FAILS;
}

static void xz_end(State *state) {
    lzma_end(&state->xz);
}

static bool bzip2_begin(State *state) {
    return BZ2_bzDecompressInit(&state->bzip2, 0, 0) == BZ_OK;
}

static DecodeStatus bzip2_step(State *state, ByteSpan *in, ByteSpan *out) {
    bz_stream *stream = &state->bzip2;
    stream->next_in = (char *)in->at;
    stream->avail_in = in->left;
    stream->next_out = (char *)out->at;
    stream->avail_out = out->left;
    int result = BZ2_bzDecompress(stream);
    leave(in, stream->avail_in);
    leave(out, stream->avail_out);
    return result == BZ_STREAM_END ? STEP_ENDS_STREAM : result == BZ_OK ? STEP_GOES_ON : STEP_FAILS;
}

static void bzip2_end(State *state) {
    BZ2_bzDecompressEnd(&state->bzip2);
}

static bool zstd_begin(State *state) {
    state->zstd = ZSTD_createDCtx();
    return state->zstd && !ZSTD_isError(ZSTD_DCtx_setParameter(state->zstd, ZSTD_d_windowLogMax, LOG2_LARGEST_WINDOW));
}

static DecodeStatus zstd_step(State *state, ByteSpan *in, ByteSpan *out) {
    ZSTD_inBuffer source = {in->at, in->left, 0};
    ZSTD_outBuffer target = {out->at, out->left, 0};
    size_t result = ZSTD_decompressStream(state->zstd, &target, &source);
    leave(in, in->left - source.pos);
    leave(out, out->left - target.pos);
    if (ZSTD_getErrorCode(result) == ZSTD_error_frameParameter_windowTooLarge)
        return STEP_NEEDS_TOO_MUCH;
    return result == 0 ? STEP_ENDS_STREAM : ZSTD_isError(result) ? STEP_FAILS : STEP_GOES_ON;
}

static void zstd_end(State *state) {
    ZSTD_freeDCtx(state->zstd);
}

static const Codec CODECS[] = {
    {"gzip", "\x1f\x8b\x08", gzip_begin, gzip_step, gzip_end},
    {"xz", "\3757zXZ", xz_begin, xz_step, xz_end},
    {"bzip2", "BZh", bzip2_begin, bzip2_step, bzip2_end},
    {"zstd", "\x28\xb5\x2f\xfd", zstd_begin, zstd_step, zstd_end},
    {"zstd", "\x50\x2a\x4d\x18", zstd_begin, zstd_step, zstd_end}, /* pzstd starts with a frame to skip */
};

InputStream *input_open(int descriptor) {
    InputStream *input = allocate(1, sizeof *input);
    input->descriptor = descriptor;
    struct stat status;
    if (fstat(descriptor, &status) == 0)
        input->size = status.st_size;
    char start[8] = "";
    if (pread(descriptor, start, sizeof start, 0) > 0)
        for (size_t i = 0; i < COUNT_OF(CODECS); i++)
            if (!memcmp(start, CODECS[i].magic, strlen(CODECS[i].magic)))
                input->codec = &CODECS[i];
    return input;
}

/* Moves the span on by what one read gives. */
static bool read_file(InputStream *input, ByteSpan *span, Error *error) {
    ssize_t count = pread(input->descriptor, span->at, span->left, (off_t)input->offset);
    if (count < 0)
        return FAIL(error, "cannot read at byte %llu: %s", (unsigned long long)input->offset, strerror(errno));
    input->offset += count;
    leave(span, span->left - count);
    return true;
}

static bool refill(InputStream *input, Error *error) {
    ByteSpan space = {input->buffer, sizeof input->buffer};
    if (!read_file(input, &space, error))
        return false;
    input->unread = (ByteSpan){input->buffer, sizeof input->buffer - space.left};
    return true;
}

static bool decompress(InputStream *input, ByteSpan *out, Error *error) {
    const Codec *codec = input->codec;
    ByteSpan *in = &input->unread;
    if (in->left == 0 && !refill(input, error))
        return false;
    if (!input->is_in_stream) {
        while (in->left && *in->at == 0) /* padding between streams */
            leave(in, in->left - 1);
        if (in->left == 0)
            return true;
        memset(&input->state, 0, sizeof input->state);
        if (!codec->begin(&input->state))
            return FAIL(error, "cannot start to read %s data", codec->name);
        input->is_in_stream = true;
    }
    DecodeStatus step = codec->step(&input->state, in, out);
    if (step == STEP_NEEDS_TOO_MUCH)
        return FAIL(error, "its %s data would need more than 2GiB of memory to decompress", codec->name);
    if (step == STEP_FAILS)
        return FAIL(error, "its %s data is damaged at or before byte %llu", codec->name,
                    (unsigned long long)(input->offset - in->left));
    if (step == STEP_ENDS_STREAM) {
        codec->end(&input->state);
        input->is_in_stream = false;
    }
    return true;
}

static uint64_t bytes_used(const InputStream *input) {
    return input->offset - input->unread.left;
}

bool input_read(InputStream *input, uint8_t *data, size_t size, size_t *count, Error *error) {
    ByteSpan out = {data, size};
    for (bool has_moved = true; has_moved && out.left;) {
        uint64_t used = bytes_used(input);
        size_t left = out.left;
        bool was_in_stream = input->is_in_stream;
        if (!(input->codec ? decompress : read_file)(input, &out, error))
            return false;
        has_moved = bytes_used(input) != used || out.left != left || input->is_in_stream != was_in_stream;
    }
    *count = size - out.left;
    return true;
}

bool input_is_cut_short(const InputStream *input) {
    return input->is_in_stream;
}

double input_progress(const InputStream *input) {
    return bytes_used(input) < input->size ? (double)bytes_used(input) / (double)input->size : 1;
}

void input_close(InputStream *input) {
    if (input->is_in_stream)
        input->codec->end(&input->state);
    free(input);
}
