/* From the address of a µop to the file and function that it came from. */
#pragma once

#include "workload/symbols/elf_file.h"
#include "workload/workload.h"

typedef struct Symbols Symbols;

/* What is known of an address. All of it lives as long as the symbols. */
typedef struct {
    const char *path;            /* NULL if it is in no known file */
    const ElfFile *file;         /* NULL as well if that is gone or has changed */
    const ElfFunction *function; /* NULL as well if no symbol covers it */
    uint64_t address;            /* in the file, as objdump gives it; without one, as it ran */
} CodePlace;

/* Warns if the workload names no files. It must outlive the symbols. */
Symbols *symbols_open(const Workload *workload);
void symbols_close(Symbols *symbols);

/* Opens files as it needs them, and warns of each that cannot be used. */
CodePlace symbols_find(Symbols *symbols, uint64_t pc);
