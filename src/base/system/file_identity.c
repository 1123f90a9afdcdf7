#include "base/system/file_identity.h"

#include "base/hash.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <stdbool.h>
#include <unistd.h>

enum { FINGERPRINT_PIECES = 64, FINGERPRINT_PIECE_BYTES = 1 << 16 };

uint64_t file_fingerprint(int descriptor) {
    struct stat status;
    uint64_t size = fstat(descriptor, &status) == 0 ? status.st_size : 0;
    uint64_t last_start = size - min_u64(size, FINGERPRINT_PIECE_BYTES);
    uint64_t pieces = min_u64(divide_up(size, FINGERPRINT_PIECE_BYTES), FINGERPRINT_PIECES);
    uint8_t *piece = allocate(FINGERPRINT_PIECE_BYTES, 1);
    uint64_t hash = size;
    for (uint64_t i = 0; i < pieces; i++) {
        ssize_t count =
            pread(descriptor, piece, FINGERPRINT_PIECE_BYTES, (off_t)(i ? last_start * i / (pieces - 1) : 0));
        hash = hash_bytes(piece, count > 0 ? count : 0, hash);
    }
    free(piece);
    return hash;
}

FileStamp file_stamp(const char *path) {
    FileStamp stamp = {.path = path};
    if (stat(path, &stamp.status) != 0)
        stamp.status = (struct stat){0};
    return stamp;
}

FileChange file_change_since(const FileStamp *stamp) {
    const struct stat *then = &stamp->status;
    struct stat now = file_stamp(stamp->path).status;
    if (now.st_ino != then->st_ino || now.st_dev != then->st_dev)
        return now.st_mode ? FILE_REPLACED : FILE_GONE;
    bool is_same = now.st_size == then->st_size && now.st_mtim.tv_sec == then->st_mtim.tv_sec &&
                   now.st_mtim.tv_nsec == then->st_mtim.tv_nsec;
    return is_same ? FILE_UNCHANGED : FILE_REWRITTEN;
}
