#include "app/output/text_table.h"

#include "base/numbers.h"

#include <ctype.h>
#include <stdio.h>

void text_table_add(TextTable *table, const char *text) {
    char *cell = copy_text(text);
    for (char *at = cell; *at; at++)
        if (iscntrl((unsigned char)*at))
            *at = ' ';
    *ARRAY_ADD(table->cells) = cell;
}

/* In characters of UTF-8. */
static size_t width_of(const char *text) {
    size_t width = 0;
    for (; *text; text++)
        width += (*text & 0xc0) != 0x80;
    return width;
}

void text_table_print(TextTable *table) {
    size_t *widths = allocate(table->columns, sizeof *widths);
    for (size_t i = 0; i < table->cells.count; i++)
        widths[i % table->columns] = max_u64(widths[i % table->columns], width_of(table->cells.items[i]));
    for (size_t i = 0; i < table->cells.count; i++) {
        char *cell = table->cells.items[i];
        bool is_last = (i + 1) % table->columns == 0;
        int padding = (int)(widths[i % table->columns] - width_of(cell));
        int before = table->aligns_right ? padding : 0;
        printf("  %*s%s%*s%s", before, "", cell, is_last ? 0 : padding - before, "", is_last ? "\n" : "");
        free(cell);
    }
    free(widths);
    free(table->cells.items);
    *table = (TextTable){0};
}

void text_table_take(TextTable *table, char *text) {
    text_table_add(table, text);
    free(text);
}
