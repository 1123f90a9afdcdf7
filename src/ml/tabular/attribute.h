/* What a model remembers of one column of its table, so as to read the same column of another. */
#pragma once

#include "base/memory.h"
#include "base/table/table.h"
#include "ml/examples.h"

#include <jansson.h>

typedef struct {
    char *name;
    size_t position; /* in the table, from 0 */
    Input input;
    bool is_used; /* not if it never varied, or names the rows */
    char *unit;
    ARRAY(char *) words; /* a choice's */
    double usual;        /* the median, which stands in for a missing quantity; NaN if all were missing */
} Attribute;

/* From the listed rows alone. */
Attribute attribute_of(const Table *table, const TableColumn *column, const size_t *rows, size_t count);
void attribute_free(Attribute *attribute);

typedef enum { CELL_SEEN, CELL_MISSING, CELL_OUTSIDE } CellFit;

/* Always gives a value that a model can take. */
CellFit attribute_read(const Attribute *attribute, const TableColumn *column, size_t row, double *value);
/* Both are to be freed. The second is like "16 to 256" or "lru, fifo". */
char *attribute_value_text(const Attribute *attribute, double value);
char *attribute_seen_text(const Attribute *attribute);

json_t *attribute_save(const Attribute *attribute);
/* Free the attribute whether or not this succeeds. */
bool attribute_load(Attribute *attribute, json_t *saved);
