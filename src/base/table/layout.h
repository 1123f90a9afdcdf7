/* Which records are titles, which is the header, and which are rows. */
#pragma once

#include "base/table/records.h"
#include "base/table/table.h"

typedef struct {
    Record header;      /* with no cells if there is none */
    bool has_row_names; /* a first column that the header passes over, as R's write.table has it */
    ARRAY(const Record *) rows;
} Layout;

/* The error starts with a line's number. Free the rows' items whether or not this succeeds. */
bool layout_find(Layout *layout, const Records *records, const TableHints *hints, Error *error);
/* What the header calls a column; empty if nothing. */
const char *layout_name(const Layout *layout, const Records *records, size_t column);
