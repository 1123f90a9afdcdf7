#include "workload/symbols/elf_file.h"

#include "base/memory.h"
#include "workload/symbols/debug_file.h"
#include "workload/symbols/source_lines.h"

#include <dlfcn.h>
#include <elfutils/libdwfl.h>
#include <string.h>
#include <unistd.h>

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
