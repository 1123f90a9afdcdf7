/* From an address to its line of source. The compilation unit is found by the ranges that each one states, since
 * libdw's own search needs .debug_aranges, which Clang leaves out. */
#pragma once

#include <elfutils/libdwfl.h>

typedef struct SourceLines SourceLines;

/* Reads nothing until a line is asked for. */
SourceLines *source_lines_open(Dwfl_Module *module);
void source_lines_close(SourceLines *lines);

/* "FILE:LINE", to be freed; or NULL. */
char *source_lines_find(SourceLines *lines, uint64_t address);
