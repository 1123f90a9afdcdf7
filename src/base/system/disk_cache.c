/* An entry is a file, whose time of modification is that of its last use. Content from memory is stored as its full key
 * and one zstd frame with a checksum.
 *
 * The folder is scanned only when it may be over its bound. To tell when, each writer appends one byte to the file
 * `usage` for each block that it wrote. Appending needs no lock, so no process ever waits for another. The count
 * includes entries that were since replaced or deleted by hand, and each scan corrects it. */
#include "base/system/disk_cache.h"

#include "base/hash.h"
#include "base/numbers.h"
#include "base/system/atomic_file.h"
#include "base/system/folder.h"
#include "base/text/units.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <link.h>
#include <math.h>
#include <pthread.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>

enum {
    BLOCK_BYTES = 4096,
    COMPRESSION_LEVEL = 1,
    FREED_PART = 8,           /* of the bound, by each scan, so that scans are rare */
    LARGEST_ENTRY = 1U << 30, /* so that a damaged size cannot exhaust memory */
};

static const uint64_t DEFAULT_BOUND = 2ULL << 30;
static const char USAGE_NAME[] = "usage";

static uint64_t build_id; /* a hash of it; 0 if the linker wrote none */

static void read_build_id(Cursor notes) {
    for (ElfW(Nhdr) note; cursor_copy(&notes, &note, sizeof note);) {
        cursor_take(&notes, divide_up(note.n_namesz, 4) * 4);
        const uint8_t *description = cursor_take(&notes, divide_up(note.n_descsz, 4) * 4);
        if (description && note.n_type == NT_GNU_BUILD_ID)
            build_id = hash_bytes(description, note.n_descsz, 0);
    }
}

/* This code is either in the program or in libcorecast. */
static int inspect_object(struct dl_phdr_info *object, size_t size, void *context) {
    (void)size;
    (void)context;
    const ElfW(Phdr) *segments = object->dlpi_phdr;
    bool is_own = false;
    for (size_t i = 0; i < object->dlpi_phnum; i++)
        is_own |= segments[i].p_type == PT_LOAD &&
                  (uintptr_t)&build_id - object->dlpi_addr - segments[i].p_vaddr < segments[i].p_memsz;
    for (size_t i = 0; is_own && i < object->dlpi_phnum; i++)
        if (segments[i].p_type == PT_NOTE)
            read_build_id((Cursor){(const uint8_t *)(object->dlpi_addr + segments[i].p_vaddr), segments[i].p_memsz});
    return is_own;
}

static void find_build_id(void) {
    dl_iterate_phdr(inspect_object, NULL);
}

uint64_t disk_cache_bound(void) {
    const char *text = getenv("CORECAST_CACHE_SIZE");
    double bound;
    Error error;
    if (!text || !*text)
        return DEFAULT_BOUND;
    if (parse_quantity(text, UNIT_BYTES, &bound, &error))
        return (uint64_t)fmin(bound, 0x1p62);
    warning("CORECAST_CACHE_SIZE is ignored: %s", error.message);
    return DEFAULT_BOUND;
}

char *disk_cache_folder(void) {
    return cache_folder("computed");
}

typedef struct {
    uint64_t key; /* with the kind and the build */
    char *folder;
    char *path;
} Entry;

static bool locate(Entry *entry, const char *kind, uint64_t key) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_build_id);
    entry->folder = build_id && disk_cache_bound() ? disk_cache_folder() : NULL;
    if (!entry->folder)
        return false;
    entry->key = hash_bytes(kind, strlen(kind), hash_bytes(&key, sizeof key, build_id));
    entry->path = format_text("%s/%s-%016" PRIx64, entry->folder, kind, entry->key);
    return true;
}

static void entry_free(Entry *entry) {
    free(entry->folder);
    free(entry->path);
}

typedef struct {
    char *name;
    uint64_t blocks;
    int64_t last_use; /* in microseconds */
} StoredFile;

typedef ARRAY(StoredFile) StoredFiles;

static int by_last_use(const void *first, const void *second) {
    const StoredFile *a = first;
    const StoredFile *b = second;
    return (a->last_use > b->last_use) - (a->last_use < b->last_use);
}

static StoredFiles list_files(DIR *folder) {
    StoredFiles files = {0};
    struct stat status;
    for (const struct dirent *file; (file = readdir(folder));)
        if (strcmp(file->d_name, USAGE_NAME) != 0 &&
            fstatat(dirfd(folder), file->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0 && S_ISREG(status.st_mode))
            *ARRAY_ADD(files) = (StoredFile){copy_text(file->d_name), divide_up(status.st_size, BLOCK_BYTES),
                                             status.st_mtim.tv_sec * 1000000 + status.st_mtim.tv_nsec / 1000};
    if (files.count)
        qsort(files.items, files.count, sizeof *files.items, by_last_use);
    return files;
}

/* Gives the blocks that remain. */
static uint64_t evict_to(const char *path, uint64_t most_blocks) {
    DIR *folder = opendir(path);
    if (!folder)
        return 0;
    StoredFiles files = list_files(folder);
    uint64_t blocks = 0;
    for (size_t i = 0; i < files.count; i++)
        blocks += files.items[i].blocks;
    for (size_t i = 0; i < files.count; i++) {
        if (blocks > most_blocks) {
            unlinkat(dirfd(folder), files.items[i].name, 0);
            blocks -= files.items[i].blocks;
        }
        free(files.items[i].name);
    }
    free(files.items);
    closedir(folder);
    return blocks;
}

uint64_t disk_cache_size(void) {
    char *folder = disk_cache_folder();
    uint64_t blocks = folder ? evict_to(folder, UINT64_MAX) : 0;
    free(folder);
    return blocks * BLOCK_BYTES;
}

static bool add_usage(int usage, uint64_t blocks) {
    void *zeros = allocate(blocks, 1);
    bool is_added = write(usage, zeros, blocks) == (ssize_t)blocks;
    free(zeros);
    return is_added;
}

/* Call it once the entry is in the folder. Gives false if the entry could not be counted. */
static bool keep_within_bound(const char *folder, uint64_t new_blocks) {
    char *path = format_text("%s/%s", folder, USAGE_NAME);
    int usage = open(path, O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
    free(path);
    if (usage < 0)
        return false;
    uint64_t bound = disk_cache_bound() / BLOCK_BYTES;
    bool is_counted = add_usage(usage, new_blocks);
    uint64_t blocks = lseek(usage, 0, SEEK_CUR);
    /* A count that starts with this entry knows nothing of what the folder held. The count is cleared before the scan,
     * so that what others write meanwhile is not lost from it. */
    if (is_counted && (blocks > bound || blocks == new_blocks))
        is_counted = ftruncate(usage, 0) == 0 && add_usage(usage, 1) &&
                     add_usage(usage, evict_to(folder, bound - bound / FREED_PART));
    close(usage);
    return is_counted;
}

static bool unpack(Cursor stored, uint64_t key, Bytes *content) {
    uint64_t stored_key;
    if (!cursor_copy(&stored, &stored_key, sizeof stored_key) || stored_key != key)
        return false;
    uint64_t size = ZSTD_getFrameContentSize(stored.at, stored.left);
    if (size > LARGEST_ENTRY)
        return false;
    if (size > content->capacity) {
        free(content->items);
        *content = (Bytes){allocate(size, 1), .capacity = size};
    }
    content->count = size;
    return ZSTD_decompress(content->items, size, stored.at, stored.left) == size;
}

static int open_entry(Entry *entry, const char *kind, uint64_t key) {
    int file = locate(entry, kind, key) ? open(entry->path, O_RDONLY | O_CLOEXEC) : -1;
    if (file >= 0)
        futimens(file, NULL);
    return file;
}

int disk_cache_open(const char *kind, uint64_t key) {
    Entry entry = {0};
    int file = open_entry(&entry, kind, key);
    entry_free(&entry);
    return file;
}

bool disk_cache_get(const char *kind, uint64_t key, Bytes *content) {
    Entry entry = {0};
    int file = open_entry(&entry, kind, key);
    struct stat status;
    bool is_found = file >= 0 && fstat(file, &status) == 0 && status.st_size <= LARGEST_ENTRY;
    if (is_found) {
        uint8_t *stored = reallocate(NULL, status.st_size + 1, 1);
        is_found = read(file, stored, status.st_size) == status.st_size &&
                   unpack((Cursor){stored, status.st_size}, entry.key, content);
        free(stored);
    }
    if (!is_found)
        content->count = 0;
    if (file >= 0)
        close(file);
    entry_free(&entry);
    return is_found;
}

/* One that would take most of the cache is not kept. */
static bool start_entry(const Entry *entry, uint64_t bytes, AtomicFile *file) {
    Error ignored;
    return bytes <= disk_cache_bound() / 2 && atomic_file_open(file, entry->path, &ignored);
}

static void finish_entry(const Entry *entry, uint64_t bytes, AtomicFile *file, bool is_written) {
    if (!is_written)
        atomic_file_discard(file);
    else if (atomic_file_commit_unsynced(file) && !keep_within_bound(entry->folder, divide_up(bytes, BLOCK_BYTES)))
        unlink(entry->path);
}

/* Empty if that fails. */
static Bytes pack(uint64_t key, const void *content, size_t size) {
    size_t room = ZSTD_compressBound(size);
    uint8_t *stored = reallocate(NULL, sizeof key + room, 1);
    memcpy(stored, &key, sizeof key);
    ZSTD_CCtx *packer = ZSTD_createCCtx();
    ZSTD_CCtx_setParameter(packer, ZSTD_c_compressionLevel, COMPRESSION_LEVEL);
    ZSTD_CCtx_setParameter(packer, ZSTD_c_checksumFlag, 1);
    size_t length = ZSTD_compress2(packer, stored + sizeof key, room, content, size);
    ZSTD_freeCCtx(packer);
    return (Bytes){stored, .count = ZSTD_isError(length) ? 0 : sizeof key + length};
}

void disk_cache_put(const char *kind, uint64_t key, const void *content, size_t size) {
    Entry entry = {0};
    AtomicFile file = {0};
    Bytes stored = size <= LARGEST_ENTRY && locate(&entry, kind, key) ? pack(entry.key, content, size) : (Bytes){0};
    if (stored.count && start_entry(&entry, stored.count, &file))
        finish_entry(&entry, stored.count, &file, fwrite(stored.items, stored.count, 1, file.stream) == 1);
    free(stored.items);
    entry_free(&entry);
}

void disk_cache_put_file(const char *kind, uint64_t key, int descriptor) {
    Entry entry = {0};
    AtomicFile file = {0};
    struct stat status;
    if (fstat(descriptor, &status) == 0 && locate(&entry, kind, key) && start_entry(&entry, status.st_size, &file)) {
        off_t copied = 0;
        while (sendfile(fileno(file.stream), descriptor, &copied, status.st_size - copied) > 0)
            continue;
        finish_entry(&entry, status.st_size, &file, copied == status.st_size);
    }
    entry_free(&entry);
}
