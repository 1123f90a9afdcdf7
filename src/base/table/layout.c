#include "base/table/layout.h"

#include "base/hash.h"
#include "base/map.h"
#include "base/numbers.h"
#include "base/table/cell.h"
#include "base/table/summary_label.h"

#include <ctype.h>
#include <string.h>

enum { SAMPLED_RECORDS = 200, FEWEST_NUMBERED_NAMES = 4 };

typedef enum { LOOKS_LIKE_ROW, LOOKS_LIKE_HEADER, LOOKS_LIKE_EITHER } Look;

typedef struct {
    const Records *records;
    const Record *end;
    bool *holds_values; /* for each column: mostly numbers or booleans, so that a word stands out */
} ColumnSurvey;

static bool is_value(const char *text) {
    return cell_is_number(text) || cell_boolean(text) >= 0;
}

static bool *find_value_columns(const Records *records) {
    bool *holds_values = allocate(records->width + 1, sizeof *holds_values);
    for (size_t column = 0; column < records->width; column++) {
        int balance = 0;
        bool has_value = false;
        for (size_t i = 0; i < min_u64(records->list.count, SAMPLED_RECORDS); i++) {
            const Record *record = &records->list.items[i];
            const char *text = record_cell(records, record, column);
            if (record->is_comment || !record_fits(records, record) || cell_is_missing(text))
                continue;
            has_value |= is_value(text);
            balance += is_value(text) ? 1 : -1;
        }
        holds_values[column] = has_value && balance >= 0;
    }
    return holds_values;
}

/* Whether its only numbers count the columns from `first`, as programs name them. */
static bool counts_columns(const Records *records, const Record *record, long first) {
    for (size_t column = 0; column < records->width; column++) {
        const char *text = record_cell(records, record, column);
        char *end;
        if (is_value(text) && (strtol(text, &end, 10) != first + (long)column || *end))
            return false;
    }
    return true;
}

static Look look_of(const ColumnSurvey *survey, const Record *record) {
    const Records *records = survey->records;
    size_t words = 0;
    size_t values = 0;
    size_t columns = 0;
    for (size_t column = 0; column < records->width; column++) {
        const char *text = record_cell(records, record, column);
        columns += survey->holds_values[column];
        if (survey->holds_values[column] && !cell_is_missing(text))
            *(is_value(text) ? &values : &words) += 1;
    }
    if (words > values || (words && words == values && records->width > 2))
        return LOOKS_LIKE_HEADER;
    for (long first = -1; first <= 1; first++)
        if (values && (words || values >= FEWEST_NUMBERED_NAMES) && counts_columns(records, record, first))
            return LOOKS_LIKE_HEADER;
    return words || !columns ? LOOKS_LIKE_EITHER : LOOKS_LIKE_ROW;
}

static bool is_mostly_numbers(const Records *records, const Record *record) {
    size_t numbers = 0;
    for (size_t i = 0; i < record->length; i++) {
        const char *text = record_cell(records, record, i);
        numbers += cell_is_number(text) || (isdigit((unsigned char)*text) && cell_count_numbers(text) > 1);
    }
    return 2 * numbers > record->length;
}

/* A title or a note, which a spreadsheet pads to the table's width. */
static bool is_remark(const Records *records, const Record *record) {
    if (record->is_comment)
        return true;
    if (is_mostly_numbers(records, record))
        return false;
    return !record_fits(records, record) || (record->length == 1 && records->width > 1);
}

static bool fail_width(const Records *records, const Record *odd, const Record *usual, Error *error) {
    unsigned numbers = cell_count_numbers(record_cell(records, usual, 0));
    char *cause = numbers > 1
                      ? format_text(": the first of those holds %u numbers; use one separator throughout", numbers)
                      : copy_text("");
    error_set(error, "%u: this line has %zu field%s parted by %s, but line %u has %zu%s", odd->line, odd->count,
              odd->count == 1 ? "" : "s", records_separator_name(records), usual->line, records->width, cause);
    free(cause);
    return false;
}

/* Programs such as NumPy write the header as a comment. */
static Record header_in_comment(const Records *records, Record comment) {
    if (records->separator == ' ') {
        comment.first++;
        comment.count--;
        comment.length--;
    }
    return record_fits(records, &comment) && !is_mostly_numbers(records, &comment) ? comment : (Record){0};
}

static bool has_value_columns(const ColumnSurvey *survey) {
    return memchr(survey->holds_values, true, survey->records->width) != NULL;
}

/* A header that lacks its last name is one short as well. So the rows must start as R's do: each with a name of its
 * own, which is in quotes, or is a whole number where some are odd and some even. */
static bool is_above_row_names(const ColumnSurvey *survey, const Record *header) {
    const Records *records = survey->records;
    if (header->is_comment || header->count + 1 != records->width || header->length != header->count ||
        (header->count == 1 && !header->starts_with_quote))
        return false;
    for (size_t i = 0; i < header->count; i++)
        if (cell_is_number(record_cell(records, header, i)))
            return false;
    Map names = {0};
    bool are_quoted = true;
    bool are_whole = true;
    bool has_parity[2] = {false, false};
    const Record *end = header + 1 + min_u64(survey->end - header - 1, SAMPLED_RECORDS);
    for (const Record *row = header + 1; row < end; row++) {
        const char *name = record_cell(records, row, 0);
        size_t length = strlen(name);
        map_put(&names, hash_bytes(name, length, 0), 1);
        are_quoted &= row->starts_with_quote;
        are_whole &= length && (strspn(name, "0123456789") == length || summary_label(name));
        has_parity[length && name[length - 1] & 1] = true;
    }
    bool are_unique = names.count == (size_t)(end - header - 1);
    map_free(&names);
    return are_unique && ((are_quoted && header->starts_with_quote) || (are_whole && has_parity[0] && has_parity[1]));
}

/* Moves `first` past the header, if there is one. */
static bool find_header(Layout *layout, const ColumnSurvey *survey, const Record **first, const TableHints *hints,
                        Error *error) {
    const Records *records = survey->records;
    const Record *record = *first;
    if (hints->header == HEADER_ABSENT)
        return true;
    Look look = look_of(survey, record);
    if (look != LOOKS_LIKE_HEADER && record > records->list.items && is_above_row_names(survey, record - 1)) {
        layout->header = record[-1];
        layout->has_row_names = true;
        return true;
    }
    if (look == LOOKS_LIKE_EITHER && hints->header == HEADER_UNKNOWN && has_value_columns(survey))
        return FAIL(error,
                    "%u: this could be the header or a row, as it has both words and numbers above columns of "
                    "numbers; give %s",
                    record->line,
                    hints->header_advice ? hints->header_advice : "every column a name that is no number");
    if (look == LOOKS_LIKE_ROW && hints->header == HEADER_UNKNOWN) {
        const Record *above = record > records->list.items ? record - 1 : NULL;
        if (above && above->is_comment)
            layout->header = header_in_comment(records, *above);
        else if (above && above->length > 1 && 2 * above->length > records->width)
            return fail_width(records, above, record, error);
        return true;
    }
    while (hints->header == HEADER_UNKNOWN && record + 1 < survey->end && record_fits(records, record + 1) &&
           !record[1].is_comment && look_of(survey, record + 1) == LOOKS_LIKE_HEADER) {
        if (records->separator != ' ' && record->length == records->width)
            return FAIL(error, "%u: both this line and the next look like the header; keep one", record->line);
        record++;
    }
    layout->header = *record;
    *first = record + 1;
    return true;
}

/* As where two files were joined. */
static bool repeats_header(const Layout *layout, const Records *records, const Record *record) {
    for (size_t i = 0; i < records->width; i++)
        if (strcmp(record_cell(records, record, i), record_cell(records, &layout->header, i)) != 0)
            return false;
    return true;
}

static bool find_rows(Layout *layout, const ColumnSurvey *survey, const Record *first, Error *error) {
    const Records *records = survey->records;
    const Record *end = survey->end;
    /* Notes below the table are short; anything longer may be a row that was cut off. */
    while (end > first + 1 && !record_fits(records, end - 1) && end[-1].length == 1 && is_remark(records, end - 1))
        end--;
    const Record *usual = records->list.items;
    while (usual + 1 < end && (usual->is_comment || !record_fits(records, usual)))
        usual++;
    for (const Record *record = first; record < end; record++) {
        if (record->is_comment || repeats_header(layout, records, record))
            continue;
        if (!record_fits(records, record))
            return fail_width(records, record, usual, error);
        *ARRAY_ADD(layout->rows) = record;
    }
    return layout->rows.count || FAIL(error, "%u: there are no rows below the header", layout->header.line);
}

bool layout_find(Layout *layout, const Records *records, const TableHints *hints, Error *error) {
    *layout = (Layout){0};
    if (!records->width)
        return FAIL(error, "1: the file holds no table");
    ColumnSurvey survey = {records, records->list.items + records->list.count, find_value_columns(records)};
    const Record *first = records->list.items;
    while (first + 1 < survey.end && is_remark(records, first))
        first++;
    bool is_found = (!record_fits(records, first) || find_header(layout, &survey, &first, hints, error)) &&
                    find_rows(layout, &survey, first, error);
    free(survey.holds_values);
    return is_found;
}

const char *layout_name(const Layout *layout, const Records *records, size_t column) {
    return column < layout->has_row_names ? "" : record_cell(records, &layout->header, column - layout->has_row_names);
}
