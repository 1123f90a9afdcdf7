#include "base/table/records.h"

#include "base/numbers.h"
#include "base/table/cell.h"

#include <csv.h>
#include <stdint.h>
#include <string.h>

enum { SAMPLED_LINES = 300 };

/* Where two fit equally well, the earlier is meant: the later ones also occur within numbers and words. */
static const char SEPARATORS[] = "\t;|, ";
static const char *const SEPARATOR_NAMES[] = {"tabs", "semicolons", "bars", "commas", "spaces"};

typedef struct {
    Records *records;
    Record open; /* its line is 0 between records */
} Splitter;

static void trim(const char **text, size_t *length) {
    static const char NO_BREAK_SPACE[] = "\u00a0";
    for (size_t before = 0; before != *length;) {
        before = *length;
        size_t front = *length >= 2 && memcmp(*text, NO_BREAK_SPACE, 2) == 0 ? 2 : *length && strchr(" \t\n", **text);
        *text += front;
        *length -= front;
        const char *end = *text + *length;
        *length -= *length >= 2 && memcmp(end - 2, NO_BREAK_SPACE, 2) == 0 ? 2 : *length && strchr(" \t\n", end[-1]);
    }
}

static void add_cell(void *data, size_t length, void *context) {
    Splitter *splitter = context;
    Records *records = splitter->records;
    if (!data && records->separator == ' ')
        return;
    const char *text = data ? data : "";
    trim(&text, &length);
    /* The apostrophe that keeps a spreadsheet from running a cell is no part of it. */
    if (length > 1 && text[0] == '\'' && strchr("=+-@", text[1])) {
        text++;
        length--;
    }
    *ARRAY_ADD(records->cells) = records->text.count;
    ARRAY_RESERVE(records->text, records->text.count + length + 1);
    memcpy(records->text.items + records->text.count, text, length);
    records->text.count += length + 1;
    splitter->open.count++;
    if (length)
        splitter->open.length = splitter->open.count;
}

static void end_record(int terminator, void *context) {
    (void)terminator;
    Splitter *splitter = context;
    if (splitter->open.length)
        *ARRAY_ADD(splitter->records->list) = splitter->open;
    splitter->open = (Record){.first = splitter->records->cells.count};
}

static int is_never_space(unsigned char character) {
    (void)character;
    return 0;
}

static void feed_line(struct csv_parser *parser, Splitter *splitter, const char *line, size_t length) {
    char *copy = allocate(length + 1, 1);
    for (size_t i = 0; i < length; i++) {
        bool is_space = (line[i] == '\t' && splitter->records->separator == ' ');
        bool is_idle_quote = line[i] == '"' && splitter->open.is_comment;
        copy[i] = is_space || is_idle_quote ? ' ' : line[i];
    }
    copy[length] = '\n';
    csv_parse(parser, copy, length + 1, add_cell, end_record, splitter);
    free(copy);
}

/* Gives the line of a record whose quote was never closed, or 0. */
static unsigned split(Records *records, const char *text, char separator, size_t most_lines) {
    *records = (Records){.separator = separator};
    Splitter splitter = {.records = records};
    struct csv_parser parser;
    csv_init(&parser, CSV_EMPTY_IS_NULL | CSV_REPALL_NL);
    csv_set_delim(&parser, (unsigned char)separator);
    csv_set_blk_size(&parser, 1 << 16);
    if (separator == ' ')
        csv_set_space_func(&parser, is_never_space);
    for (unsigned line = 1; *text && line <= most_lines; line++) {
        size_t length = strcspn(text, "\n");
        if (!splitter.open.line) {
            splitter.open.line = line;
            splitter.open.is_comment = text[0] == '#' && strchr(" #\n", text[1]);
            splitter.open.starts_with_quote = text[0] == '"';
        }
        feed_line(&parser, &splitter, text, length);
        text += length + (text[length] != '\0');
    }
    csv_free(&parser);
    return splitter.open.line;
}

/* Later records win a tie, since titles come first. */
static size_t commonest_count(const Records *records) {
    ARRAY(size_t) tallies = {0};
    size_t best = 0;
    for (const Record *record = records->list.items; record < records->list.items + records->list.count; record++) {
        ARRAY_RESERVE(tallies, record->count + 1);
        if (!record->is_comment && ++tallies.items[record->count] >= tallies.items[best])
            best = record->count;
    }
    free(tallies.items);
    return best;
}

static void find_width(Records *records) {
    size_t count = commonest_count(records);
    for (size_t i = 0; i < records->list.count; i++)
        if (records->list.items[i].count == count && !records->list.items[i].is_comment)
            records->width = max_u64(records->width, records->list.items[i].length);
}

static bool has_unsplit_numbers(const Records *records, const Record *record) {
    for (size_t i = 0; i < record->length; i++)
        if (cell_count_numbers(record_cell(records, record, i)) > 1)
            return true;
    return false;
}

static size_t score_separator(const char *text, char separator) {
    Records sample;
    split(&sample, text, separator, SAMPLED_LINES);
    find_width(&sample);
    size_t score = 0;
    for (size_t i = 0; i < sample.list.count && sample.width > 1; i++) {
        const Record *record = &sample.list.items[i];
        /* A title may fit spaces by chance, and must not outweigh a separator that fits all the rest. */
        if (!record->is_comment && record_fits(&sample, record))
            score += (separator == ' ' ? 3 : 4) * (has_unsplit_numbers(&sample, record) ? 1 : 2);
    }
    records_free(&sample);
    return score;
}

bool records_split(Records *records, const char *text, Error *error) {
    char best = SEPARATORS[0];
    size_t best_score = 0;
    for (const char *separator = SEPARATORS; *separator; separator++) {
        size_t score = score_separator(text, *separator);
        if (score > best_score) {
            best = *separator;
            best_score = score;
        }
    }
    unsigned unclosed = split(records, text, best, UINT32_MAX - 1);
    find_width(records);
    return !unclosed || FAIL(error, "%u: a quote is opened and never closed", unclosed);
}

void records_free(Records *records) {
    free(records->list.items);
    free(records->cells.items);
    free(records->text.items);
}

const char *records_separator_name(const Records *records) {
    return SEPARATOR_NAMES[strchr(SEPARATORS, records->separator) - SEPARATORS];
}
