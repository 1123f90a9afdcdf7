#include "workload/record/mapped_files.h"

#include "base/map.h"
#include "base/numbers.h"

#include <limits.h>

/* The program could have written over these. */
static bool is_sound(const Shared *shared, const SharedMapping *note) {
    return note->path_length && note->path_length < PATH_MAX && note->path < TEXT_BYTES - PATH_MAX &&
           note->range.start < note->range.end && !memchr(shared->text + note->path, 0, note->path_length);
}

static uint32_t checksum_of(const Mapping *mapping) {
    int descriptor = mapping_open(mapping);
    if (descriptor < 0)
        return 0;
    uint32_t checksum = mapping_checksum(mapping, descriptor);
    close(descriptor);
    return checksum;
}

void collect_mappings(const Shared *shared, Mappings *mappings) {
    Map checksums = {0}; /* one more, by the hash of a path and a part of it: many processes map the same */
    for (size_t i = 0; i < min_u64(shared->mapping_count, MAX_MAPPINGS); i++) {
        SharedMapping note = shared->mappings[i];
        if (!is_sound(shared, &note))
            continue;
        Mapping *mapping = ARRAY_ADD(*mappings);
        *mapping = (Mapping){note.range, format_text("%.*s", (int)note.path_length, shared->text + note.path)};
        uint64_t key = mapping_hash(mapping);
        if (!map_get(&checksums, key))
            map_put(&checksums, key, checksum_of(mapping) + 1ULL);
        mapping->range.checksum = map_get(&checksums, key) - 1;
    }
    map_free(&checksums);
}
