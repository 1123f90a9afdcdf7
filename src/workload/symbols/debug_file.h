/* Finds the file that holds a stripped program's symbols and lines, in the places where binutils and GDB look. libdw's
 * own search is not used, because it asks the servers in DEBUGINFOD_URLS. */
#pragma once

#include <elfutils/libdwfl.h>

/* The folders that may have a .build-id folder for this program, as libdw's debuginfo_path. To be freed. */
char *debug_file_folders(const char *program);

/* libdw's find_debuginfo callback: by build id, and then by the name and checksum in .gnu_debuglink. */
int debug_file_find(Dwfl_Module *module, void **data, const char *name, Dwarf_Addr base, const char *program,
                    const char *link, GElf_Word checksum, char **found);
