#include "workload/recording/mappings.h"

#include "base/hash.h"
#include "base/numbers.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

void mappings_store(const Mappings *mappings, Bytes *content) {
    for (size_t i = 0; i < mappings->count; i++) {
        const Mapping *mapping = &mappings->items[i];
        uint16_t length = strlen(mapping->path);
        if (content->count + sizeof mapping->range + sizeof length + length > MAX_SECTION_BYTES)
            return;
        bytes_add(content, &mapping->range, sizeof mapping->range);
        bytes_add(content, &length, sizeof length);
        bytes_add(content, mapping->path, length);
    }
}

bool mappings_load(Mappings *mappings, Cursor content) {
    while (content.left) {
        CodeRange range;
        uint16_t length;
        if (!cursor_copy(&content, &range, sizeof range) || !cursor_copy(&content, &length, sizeof length))
            return false;
        const uint8_t *path = cursor_take(&content, length);
        if (!path || !length || memchr(path, 0, length) || range.start >= range.end)
            return false;
        *ARRAY_ADD(*mappings) = (Mapping){range, format_text("%.*s", length, path)};
    }
    return true;
}

void mappings_free(Mappings *mappings) {
    for (size_t i = 0; i < mappings->count; i++)
        free(mappings->items[i].path);
    free(mappings->items);
    *mappings = (Mappings){0};
}

uint64_t mapping_hash(const Mapping *mapping) {
    const CodeRange *range = &mapping->range;
    uint64_t part[] = {range->offset, range->end - range->start};
    return hash_bytes(mapping->path, strlen(mapping->path), hash_bytes(part, sizeof part, 0));
}

/* Even to open a device can do something, so it is looked at first. */
int mapping_open(const Mapping *mapping) {
    struct stat status;
    if (stat(mapping->path, &status) != 0)
        return -1;
    errno = EINVAL;
    return S_ISREG(status.st_mode) ? open(mapping->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;
}

uint32_t mapping_checksum(const Mapping *mapping, int descriptor) {
    uint8_t buffer[1 << 16];
    uLong checksum = crc32(0, NULL, 0);
    uint64_t size = mapping->range.end - mapping->range.start;
    for (uint64_t done = 0; done < size;) {
        ssize_t got =
            pread(descriptor, buffer, min_u64(sizeof buffer, size - done), (off_t)(mapping->range.offset + done));
        if (got <= 0)
            break;
        checksum = crc32(checksum, buffer, got);
        done += got;
    }
    return checksum;
}
