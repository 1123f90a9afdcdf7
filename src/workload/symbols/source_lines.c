#include "workload/symbols/source_lines.h"

#include "base/memory.h"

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

SourceLines *source_lines_open(Dwfl_Module *module) {
    SourceLines *lines = allocate(1, sizeof *lines);
    lines->module = module;
    return lines;
}

void source_lines_close(SourceLines *lines) {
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

char *source_lines_find(SourceLines *lines, uint64_t address) {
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
