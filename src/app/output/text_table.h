/* Text in aligned columns. */
#pragma once

#include "base/memory.h"

#include <stdbool.h>

/* Start one as `TextTable table = {.columns = N}`. */
typedef struct {
    size_t columns;
    bool aligns_right;
    ARRAY(char *) cells;
} TextTable;

/* Fills the next cell, row by row, with a copy of the text. */
void text_table_add(TextTable *table, const char *text);
/* The same, and frees the text. */
void text_table_take(TextTable *table, char *text);
/* Prints to standard output, and releases the cells. */
void text_table_print(TextTable *table);
