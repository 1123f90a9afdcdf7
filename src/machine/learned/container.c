#include "machine/learned/container.h"

#include "base/hash.h"
#include "base/memory.h"
#include "base/system/atomic_file.h"
#include "base/text/json.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>

enum { FIRST_LINE = 48, COMPRESSION_LEVEL = 3 };

static size_t write_prefix(ContainerFormat format, char prefix[FIRST_LINE]) {
    return snprintf(prefix, FIRST_LINE, "corecast %s ", format.kind);
}

bool container_is(const char *path, ContainerFormat format) {
    char prefix[FIRST_LINE];
    char start[FIRST_LINE];
    size_t length = write_prefix(format, prefix);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return false;
    bool is_one = pread(descriptor, start, length, 0) == (ssize_t)length && memcmp(start, prefix, length) == 0;
    close(descriptor);
    return is_one;
}

static bool write_frame(FILE *stream, const void *data, size_t size) {
    size_t room = ZSTD_compressBound(size);
    void *packed = allocate(room, 1);
    ZSTD_CCtx *packer = ZSTD_createCCtx();
    ZSTD_CCtx_setParameter(packer, ZSTD_c_compressionLevel, COMPRESSION_LEVEL);
    ZSTD_CCtx_setParameter(packer, ZSTD_c_checksumFlag, 1);
    size_t length = ZSTD_compress2(packer, packed, room, data, size);
    if (!ZSTD_isError(length))
        fwrite(packed, 1, length, stream);
    ZSTD_freeCCtx(packer);
    free(packed);
    return !ZSTD_isError(length);
}

bool container_write(const char *path, ContainerFormat format, const json_t *header, const void *body, size_t size,
                     Error *error) {
    AtomicFile file;
    if (!atomic_file_open(&file, path, error))
        return false;
    char *text = json_dumps(header, JSON_COMPACT);
    fprintf(file.stream, "corecast %s %u\n", format.kind, format.version);
    bool is_packed = text && write_frame(file.stream, text, strlen(text)) && write_frame(file.stream, body, size);
    free(text);
    if (is_packed)
        return atomic_file_commit(&file, error);
    atomic_file_discard(&file);
    return FAIL(error, "%s: out of memory while compressing it", path);
}

/* Grows as the frame proves its size, which a damaged one may overstate. NULL if it is damaged or cut short. */
static uint8_t *read_frame(ZSTD_inBuffer *in, size_t *size) {
    ARRAY(uint8_t) bytes = {0};
    ZSTD_DCtx *unpacker = ZSTD_createDCtx();
    size_t wanted;
    do {
        ARRAY_RESERVE(bytes, bytes.count + ZSTD_DStreamOutSize());
        ZSTD_outBuffer out = {bytes.items, bytes.capacity, bytes.count};
        wanted = ZSTD_decompressStream(unpacker, &out, in);
        bytes.count = out.pos;
    } while (wanted && !ZSTD_isError(wanted) && (in->pos < in->size || bytes.count == bytes.capacity));
    ZSTD_freeDCtx(unpacker);
    *size = bytes.count;
    if (!wanted)
        return bytes.items;
    free(bytes.items);
    return NULL;
}

bool container_parse(const char *name, const uint8_t *bytes, size_t size, ContainerFormat format, Container *container,
                     Error *error) {
    char prefix[FIRST_LINE];
    char line[FIRST_LINE] = "";
    size_t length = write_prefix(format, prefix);
    memcpy(line, bytes, min_u64(size, sizeof line - 1));
    if (strncmp(line, prefix, length) != 0)
        return FAIL(error, "%s: it is not a corecast %s", name, format.kind);
    char *end;
    unsigned long version = strtoul(line + length, &end, 10);
    if (*end == '\n' && version > format.version)
        return FAIL(error, "%s: the %s's version is %lu, and this corecast reads versions up to %u", name, format.kind,
                    version, format.version);
    if (*end == '\n' && version < format.version)
        return FAIL(error,
                    "%s: the %s's version is %lu, which only builds before the first release wrote; make it again",
                    name, format.kind, version);
    *container = (Container){.fingerprint = hash_bytes(bytes, size, 0)};
    ZSTD_inBuffer in = {bytes, size, end + 1 - line};
    uint8_t *text = *end == '\n' ? read_frame(&in, &length) : NULL;
    container->header = text ? json_loadb((char *)text, length, 0, NULL) : NULL;
    container->body = container->header ? read_frame(&in, &container->body_size) : NULL;
    free(text);
    if (container->body && in.pos == size)
        return true;
    container_free(container);
    return FAIL(error, "%s: the %s is damaged or cut short", name, format.kind);
}

bool container_read(const char *path, ContainerFormat format, Container *container, Error *error) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return FAIL(error, "%s: %s", path, strerror(errno));
    struct stat status;
    void *bytes = MAP_FAILED;
    if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode))
        bytes = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    close(descriptor);
    if (bytes == MAP_FAILED)
        return FAIL(error, "%s: it is not a corecast %s", path, format.kind);
    bool is_read = container_parse(path, bytes, status.st_size, format, container, error);
    munmap(bytes, status.st_size);
    return is_read;
}

void container_free(Container *container) {
    json_decref(container->header);
    free(container->body);
}

json_t *core_to_json(const Config *resolved) {
    json_t *object = json_object();
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        char text[SETTING_TEXT];
        json_object_set_new(object, parameter->key, text_to_json(config_text(resolved, parameter, text)));
    }
    return object;
}

bool core_from_json(json_t *object, Config *resolved, Error *error) {
    config_init(resolved);
    if (!json_object_size(object))
        return FAIL(error, "it names no core");
    const char *key;
    const json_t *value;
    json_object_foreach(object, key, value) {
        const Parameter *parameter = parameter_find(key, error);
        const char *text = json_string_value(value);
        if (!parameter)
            return false;
        if (text && !is_users_file(parameter, text) && !config_set(resolved, key, text, error))
            return false;
    }
    return config_resolve(resolved, error);
}
