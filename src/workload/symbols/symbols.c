#include "workload/symbols/symbols.h"

#include "base/hash.h"
#include "base/map.h"
#include "workload/recording/recording.h"

#include <errno.h>
#include <unistd.h>

/* A part of a file, which many processes may have mapped. */
typedef struct {
    const char *path;
    ElfFile *file;
} MappedPart;

struct Symbols {
    const Mappings *mappings; /* NULL for a trace */
    ARRAY(MappedPart) parts;
    Map part_numbers; /* from 1, by a mapping's hash */
    const Mapping *latest;
};

Symbols *symbols_open(const Workload *workload) {
    Symbols *symbols = allocate(1, sizeof *symbols);
    const Recording *recording = workload_recording(workload);
    const char *path = workload_info(workload)->path;
    if (!recording || recording->code.is_of_trace)
        warning("%s: a trace has addresses but no names of functions", path);
    else if (!recording->mappings.count)
        warning("%s: it does not say which files its code came from; record it again for the names of functions", path);
    symbols->mappings = recording ? &recording->mappings : NULL;
    return symbols;
}

void symbols_close(Symbols *symbols) {
    if (!symbols)
        return;
    for (size_t i = 0; i < symbols->parts.count; i++)
        elf_file_close(symbols->parts.items[i].file);
    free(symbols->parts.items);
    map_free(&symbols->part_numbers);
    free(symbols);
}

static ElfFile *open_unchanged(const Mapping *mapping) {
    int descriptor = mapping_open(mapping);
    if (descriptor < 0) {
        warning("%s: cannot open it for the names of its functions: %s", mapping->path, strerror(errno));
        return NULL;
    }
    if (mapping_checksum(mapping, descriptor) == mapping->range.checksum)
        return elf_file_open(mapping->path, descriptor);
    warning("%s has changed since it was recorded, so the names of its functions are unknown", mapping->path);
    close(descriptor);
    return NULL;
}

static MappedPart part_of(Symbols *symbols, const Mapping *mapping) {
    uint64_t key = mapping_hash(mapping);
    if (!map_get(&symbols->part_numbers, key)) {
        MappedPart part = {mapping->path, open_unchanged(mapping)};
        *ARRAY_ADD(symbols->parts) = part;
        map_put(&symbols->part_numbers, key, symbols->parts.count);
    }
    return symbols->parts.items[map_get(&symbols->part_numbers, key) - 1];
}

static bool holds(const Mapping *mapping, uint64_t pc) {
    const CodeRange *range = &mapping->range;
    return (uint16_t)range->process == pc >> PROCESS_SHIFT &&
           (pc & ADDRESS_MASK) - range->start < range->end - range->start;
}

static const Mapping *find_mapping(Symbols *symbols, uint64_t pc) {
    if (symbols->latest && holds(symbols->latest, pc))
        return symbols->latest;
    for (size_t i = 0; symbols->mappings && i < symbols->mappings->count; i++)
        if (holds(&symbols->mappings->items[i], pc))
            return symbols->latest = &symbols->mappings->items[i];
    return NULL;
}

CodePlace symbols_find(Symbols *symbols, uint64_t pc) {
    CodePlace place = {.address = symbols->mappings ? pc & ADDRESS_MASK : pc};
    const Mapping *mapping = find_mapping(symbols, pc);
    if (!mapping)
        return place;
    MappedPart part = part_of(symbols, mapping);
    place.path = part.path;
    uint64_t offset = place.address - mapping->range.start + mapping->range.offset;
    if (part.file && elf_file_address(part.file, offset, &place.address)) {
        place.file = part.file;
        place.function = elf_file_function(part.file, place.address);
    }
    return place;
}
