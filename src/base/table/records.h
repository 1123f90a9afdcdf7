/* A table's text cut into records and cells, by the separator that fits it best. */
#pragma once

#include "base/error.h"
#include "base/memory.h"

typedef struct {
    size_t first;  /* among the cells */
    size_t count;  /* of cells */
    size_t length; /* up to the last cell that is not empty, which there always is */
    unsigned line;
    bool is_comment;
    bool starts_with_quote;
} Record;

typedef struct {
    char separator;
    ARRAY(Record) list;
    ARRAY(size_t) cells; /* where each starts in the text */
    ARRAY(char) text;
    size_t width; /* the table's, as most records have it */
} Records;

/* The error starts with a line's number. Free the records whether or not this succeeds. */
bool records_split(Records *records, const char *text, Error *error);
void records_free(Records *records);

/* Empty beyond the record's end. */
static inline const char *record_cell(const Records *records, const Record *record, size_t index) {
    return index < record->count ? records->text.items + records->cells.items[record->first + index] : "";
}

static inline bool record_fits(const Records *records, const Record *record) {
    return record->count >= records->width && record->length <= records->width;
}

/* "commas", "tabs" and so on. */
const char *records_separator_name(const Records *records);
