/* The functions and source lines of one program or library. Addresses are those of the file, before it is loaded. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct ElfFile ElfFile;

typedef struct {
    uint64_t address;
    uint64_t size;
    const char *name; /* as the linker has it; lives as long as the file */
    int rank;         /* of several names for one address, the lowest is the one that people know */
} ElfFunction;

/* Takes the descriptor over. NULL if it is not an ELF file. Its separate debugging file is used too. */
ElfFile *elf_file_open(const char *path, int descriptor);
void elf_file_close(ElfFile *file);

/* False if that byte of the file is not loaded. */
bool elf_file_address(const ElfFile *file, uint64_t offset, uint64_t *address);
/* NULL if no symbol covers it. */
const ElfFunction *elf_file_function(const ElfFile *file, uint64_t address);
/* "FILE:LINE", to be freed; or NULL. */
char *elf_file_line(const ElfFile *file, uint64_t address);

/* Without its version, and for C++ as it was written. To be freed. */
char *readable_name(const char *name);
