/* Notes which files the guest's code comes from. QEMU maps them for the guest as the kernel would, so the host's list
 * of mappings has them. QEMU holds a lock while it translates, and over a fork. */
#include "workload/record/plugin/plugin.h"

#include <stdio.h>
#include <string.h>

enum { SMALLEST_PAGE = 4096 };

/* With no path where the code is not from a file. */
static ARRAY(SharedMapping) known;

static void share_mapping(SharedMapping mapping) {
    uint32_t index = atomic_fetch_add(&shared->mapping_count, 1);
    mapping.range.process = ring_process();
    if (index < MAX_MAPPINGS)
        shared->mappings[index] = mapping;
}

static void share_path(SharedMapping *mapping, const char *path) {
    uint32_t length = strcspn(path, "\n");
    if (*path != '/' || shared->text_used > TEXT_BYTES)
        return;
    mapping->path = atomic_fetch_add(&shared->text_used, length);
    if (mapping->path + length > TEXT_BYTES)
        return;
    memcpy(shared->text + mapping->path, path, length);
    mapping->path_length = length;
}

/* A line is: START-END PERMISSIONS OFFSET DEVICE INODE PATH. */
static bool read_line(const char *line, uint64_t host_address, uint64_t pc, SharedMapping *mapping) {
    char *rest;
    uint64_t start = strtoull(line, &rest, 16);
    uint64_t end = strtoull(rest + 1, &rest, 16);
    const char *offset = strchr(rest + 1, ' ');
    if (host_address < start || host_address >= end || !offset)
        return false;
    mapping->range =
        (CodeRange){start + pc - host_address, end + pc - host_address, .offset = strtoull(offset, NULL, 16)};
    share_path(mapping, offset + strcspn(offset, "/["));
    return true;
}

static SharedMapping find_mapping(uint64_t host_address, uint64_t pc) {
    uint64_t page = pc / SMALLEST_PAGE * SMALLEST_PAGE;
    SharedMapping mapping = {.range = {.start = page, .end = page + SMALLEST_PAGE}};
    FILE *maps = fopen("/proc/self/maps", "re");
    if (!maps)
        return mapping;
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, maps) > 0 && !read_line(line, host_address, pc, &mapping)) {
    }
    free(line);
    fclose(maps);
    return mapping;
}

static const SharedMapping *known_mapping(uint64_t pc) {
    for (size_t i = known.count; i-- > 0;)
        if (pc >= known.items[i].range.start && pc < known.items[i].range.end)
            return &known.items[i];
    return NULL;
}

bool mappings_is_loader(uint64_t pc) {
    const SharedMapping *mapping = known_mapping(pc);
    return mapping && memmem(shared->text + mapping->path, mapping->path_length, "/ld-", strlen("/ld-"));
}

void mappings_note(const QemuBlock *block) {
    uint64_t pc = qemu_plugin_tb_vaddr(block);
    if (known_mapping(pc))
        return;
    SharedMapping mapping = find_mapping((uintptr_t)qemu_plugin_insn_haddr(qemu_plugin_tb_get_insn(block, 0)), pc);
    *ARRAY_ADD(known) = mapping;
    if (mapping.path_length)
        share_mapping(mapping);
}

void mappings_inherit(void) {
    for (size_t i = 0; i < known.count; i++)
        if (known.items[i].path_length)
            share_mapping(known.items[i]);
}
