#include "workload/symbols/elf_file.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/text/text_file.h"

#include <dlfcn.h>
#include <elfutils/libdwfl.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

/* Finds the file that holds a stripped program's symbols and lines, in the places where binutils and GDB look. libdw's
 * own search is not used, because it asks the servers in DEBUGINFOD_URLS. */

#define SYSTEM_FOLDER "/usr/lib/debug"

/* The folders that may have a .build-id folder for this program, as libdw's debuginfo_path. To be freed. */
static char *debug_file_folders(const char *program) {
    char *beside = path_beside(program, ".");
    char *working = getcwd(NULL, 0);
    const char *here = working ? working : beside;
    char *folders = format_text(SYSTEM_FOLDER ":%s:%s/.debug:%s:%s/.debug", beside, beside, here, here);
    free(working);
    free(beside);
    return folders;
}

static bool has_checksum(int descriptor, GElf_Word checksum) {
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    uint8_t buffer[1 << 16];
    uLong sum = 0;
    ssize_t count;
    for (off_t at = 0; (count = pread(descriptor, buffer, sizeof buffer, at)) > 0; at += count)
        sum = crc32(sum, buffer, count);
    return sum == checksum;
}

static int open_linked(const char *program, const char *link, GElf_Word checksum, char **found) {
    /* What comes before the program's folder, and what after it. */
    static const char *const PLACES[][2] = {{"", ""}, {"", ".debug/"}, {SYSTEM_FOLDER, ""}};
    char *folder = path_beside(program, "");
    int descriptor = -1;
    for (size_t i = 0; descriptor < 0 && i < COUNT_OF(PLACES); i++) {
        char *path = format_text("%s%s%s%s", PLACES[i][0], folder, PLACES[i][1], link);
        int candidate = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
        if (candidate >= 0 && has_checksum(candidate, checksum)) {
            descriptor = candidate;
            *found = path;
            continue;
        }
        if (candidate >= 0)
            close(candidate);
        free(path);
    }
    free(folder);
    return descriptor;
}

/* libdw's find_debuginfo callback: by build id, and then by the name and checksum in .gnu_debuglink. */
static int debug_file_find(Dwfl_Module *module, void **data, const char *name, Dwarf_Addr base, const char *program,
                           const char *link, GElf_Word checksum, char **found) {
    int descriptor = dwfl_build_id_find_debuginfo(module, data, name, base, program, link, checksum, found);
    return descriptor < 0 && program && link ? open_linked(program, link, checksum, found) : descriptor;
}

/* From an address to its line of source. The compilation unit is found by the ranges that each one states, since
 * libdw's own search needs .debug_aranges, which Clang leaves out. */

typedef struct SourceLines SourceLines;

typedef struct {
    Dwarf_Addr start, end;
    Dwarf_Die unit;
} UnitRange;

struct SourceLines {
    Dwfl_Module *module;
    bool is_read;
    Dwarf_Addr bias;         /* from the debugging file's addresses to the program's */
    ARRAY(UnitRange) ranges; /* by start */
};

/* Reads nothing until a line is asked for. */
static SourceLines *source_lines_open(Dwfl_Module *module) {
    SourceLines *lines = allocate(1, sizeof *lines);
    lines->module = module;
    return lines;
}

static void source_lines_close(SourceLines *lines) {
    if (lines)
        free(lines->ranges.items);
    free(lines);
}

static int by_start(const void *first, const void *second) {
    const UnitRange *a = first;
    const UnitRange *b = second;
    return (a->start > b->start) - (a->start < b->start);
}

static int against_range(const void *address, const void *element) {
    Dwarf_Addr wanted = *(const Dwarf_Addr *)address;
    const UnitRange *range = element;
    return (wanted >= range->end) - (wanted < range->start);
}

static void read_ranges(SourceLines *lines) {
    lines->is_read = true;
    Dwarf *dwarf = dwfl_module_getdwarf(lines->module, &lines->bias);
    UnitRange range;
    for (Dwarf_CU *unit = NULL; dwarf && dwarf_get_units(dwarf, unit, &unit, NULL, NULL, &range.unit, NULL) == 0;) {
        Dwarf_Addr base;
        /* Code that the linker discarded is left at address 0, where it would overlap code that is there. */
        for (ptrdiff_t at = 0; (at = dwarf_ranges(&range.unit, at, &base, &range.start, &range.end)) > 0;)
            if (range.start && range.start < range.end)
                *ARRAY_ADD(lines->ranges) = range;
    }
    if (lines->ranges.count)
        qsort(lines->ranges.items, lines->ranges.count, sizeof range, by_start);
}

/* "FILE:LINE", to be freed; or NULL. */
static char *source_lines_find(SourceLines *lines, uint64_t address) {
    if (!lines->is_read)
        read_ranges(lines);
    if (!lines->ranges.count)
        return NULL;
    Dwarf_Addr wanted = address - lines->bias;
    UnitRange *range = bsearch(&wanted, lines->ranges.items, lines->ranges.count, sizeof *range, against_range);
    Dwarf_Line *line = range ? dwarf_getsrc_die(&range->unit, wanted) : NULL;
    int number = 0;
    const char *source = line && dwarf_lineno(line, &number) == 0 ? dwarf_linesrc(line, NULL, NULL) : NULL;
    return source && number ? format_text("%s:%d", source, number) : NULL;
}

struct ElfFile {
    Dwfl_Callbacks callbacks;
    char *debug_folders;
    Dwfl *session;
    Dwfl_Module *module;
    ARRAY(ElfFunction) functions; /* by address */
    SourceLines *lines;
};

static int by_address(const void *first, const void *second) {
    const ElfFunction *a = first;
    const ElfFunction *b = second;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    return a->rank != b->rank ? b->rank - a->rank : strcmp(b->name, a->name);
}

/* Names kept for old versions come last, then those with underscores before them, then weak aliases. */
static int rank_of(const char *name, const GElf_Sym *symbol) {
    bool is_old = strchr(name, '@') && !strstr(name, "@@");
    return 100 * is_old + 2 * (int)strspn(name, "_") + (GELF_ST_BIND(symbol->st_info) == STB_WEAK);
}

static void read_functions(ElfFile *file) {
    int count = dwfl_module_getsymtab(file->module);
    for (int i = 0; i < count; i++) {
        GElf_Sym symbol;
        GElf_Addr address;
        GElf_Word section;
        const char *name = dwfl_module_getsym_info(file->module, i, &symbol, &address, &section, NULL, NULL);
        if (!name || !*name || section == SHN_UNDEF || !symbol.st_size)
            continue;
        int type = GELF_ST_TYPE(symbol.st_info);
        if (type == STT_FUNC || type == STT_GNU_IFUNC || type == STT_NOTYPE)
            *ARRAY_ADD(file->functions) = (ElfFunction){address, symbol.st_size, name, rank_of(name, &symbol)};
    }
    if (file->functions.count)
        qsort(file->functions.items, file->functions.count, sizeof(ElfFunction), by_address);
}

ElfFile *elf_file_open(const char *path, int descriptor) {
    ElfFile *file = allocate(1, sizeof *file);
    file->debug_folders = debug_file_folders(path);
    file->callbacks = (Dwfl_Callbacks){.find_debuginfo = debug_file_find, .debuginfo_path = &file->debug_folders};
    file->session = dwfl_begin(&file->callbacks);
    file->module = file->session ? dwfl_report_elf(file->session, path, path, descriptor, 0, true) : NULL;
    if (!file->module) {
        close(descriptor);
        elf_file_close(file);
        return NULL;
    }
    dwfl_report_end(file->session, NULL, NULL);
    read_functions(file);
    file->lines = source_lines_open(file->module);
    return file;
}

void elf_file_close(ElfFile *file) {
    if (!file)
        return;
    source_lines_close(file->lines);
    dwfl_end(file->session);
    free(file->debug_folders);
    free(file->functions.items);
    free(file);
}

bool elf_file_address(const ElfFile *file, uint64_t offset, uint64_t *address) {
    GElf_Addr bias;
    Elf *elf = dwfl_module_getelf(file->module, &bias);
    GElf_Phdr segment;
    for (int i = 0; elf && gelf_getphdr(elf, i, &segment); i++) {
        if (segment.p_type == PT_LOAD && offset - segment.p_offset < segment.p_filesz) {
            *address = offset - segment.p_offset + segment.p_vaddr;
            return true;
        }
    }
    return false;
}

const ElfFunction *elf_file_function(const ElfFile *file, uint64_t address) {
    size_t low = 0;
    size_t high = file->functions.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (file->functions.items[middle].address <= address)
            low = middle + 1;
        else
            high = middle;
    }
    const ElfFunction *function = low ? &file->functions.items[low - 1] : NULL;
    return function && address - function->address < function->size ? function : NULL;
}

char *elf_file_line(const ElfFile *file, uint64_t address) {
    return source_lines_find(file->lines, address);
}

/* The C++ library is loaded only when such a name turns up, so that it slows no other start. */
static char *demangled(const char *name) {
    typedef char *(*Demangler)(const char *name, char *buffer, size_t *length, int *status);
    void *library = strncmp(name, "_Z", 2) == 0 ? dlopen("libstdc++.so.6", RTLD_LAZY | RTLD_NODELETE) : NULL;
    if (!library)
        return NULL;
    Demangler demangle = (Demangler)dlsym(library, "__cxa_demangle");
    int status;
    char *readable = demangle ? demangle(name, NULL, NULL, &status) : NULL;
    dlclose(library);
    return readable;
}

char *readable_name(const char *name) {
    char *unversioned = format_text("%.*s", (int)strcspn(name, "@"), name);
    char *readable = demangled(unversioned);
    if (!readable)
        return unversioned;
    free(unversioned);
    return readable;
}
