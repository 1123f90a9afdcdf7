#include "base/table/summary_rows.h"

#include "base/map.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/table/row_group.h"
#include "base/table/summary_label.h"

#include <math.h>
#include <string.h>

/* Fewer rows than the first add up to the next one by chance, as 32, 32, 64 and 128 do. */
enum { FEWEST_SUMMED = 5, ROWS_A_SETTING = 3, LONGEST_BLOCK = 16, LAST_ROWS = 3 };

typedef struct {
    SummaryLabel kind;
    bool recurs;     /* other rows have the very same one */
    bool is_at_edge; /* only labelled rows lie between it and the top or the bottom */
} Label;

typedef struct {
    const Table *table;
    Label *labels;    /* for each row */
    RowGroup plain;   /* the rows with no label */
    bool *is_setting; /* for each column: the plain rows have a few whole numbers, again and again */
} SummarySearch;

static void find_labels(SummarySearch *search, const TableColumn *column) {
    Label *labels = allocate(column->word_count, sizeof *labels);
    bool *is_seen = allocate(column->word_count, sizeof *is_seen);
    for (size_t word = 0; word < column->word_count; word++)
        labels[word].kind = summary_label(column->words[word]);
    for (size_t row = 0; row < search->table->rows; row++) {
        if (isnan(column->numbers[row]))
            continue;
        size_t word = (size_t)column->numbers[row];
        labels[word].recurs = is_seen[word];
        is_seen[word] = true;
    }
    for (size_t row = 0; row < search->table->rows; row++) {
        Label label = isnan(column->numbers[row]) ? (Label){0} : labels[(size_t)column->numbers[row]];
        Label *best = &search->labels[row];
        bool is_choice = label.recurs && label.kind != LABEL_TOTAL && label.kind != LABEL_MEAN;
        if (label.kind && !is_choice && (!best->kind || (best->recurs && (!label.recurs || label.kind == LABEL_TOTAL))))
            *best = label;
    }
    free(is_seen);
    free(labels);
}

/* Among the other rows, "median" is a benchmark and "max" a design. */
static void weigh_labels_by_place(SummarySearch *search) {
    size_t rows = search->table->rows;
    Label *labels = search->labels;
    for (size_t i = 1; i <= min_u64(rows, LONGEST_BLOCK) && labels[rows - i].kind; i++)
        labels[rows - i].is_at_edge = true;
    for (size_t row = 0; row < rows; row++)
        if (labels[row].kind > LABEL_MEAN && !labels[row].is_at_edge)
            labels[row] = (Label){0};
    for (size_t i = 0; i < min_u64(rows, LONGEST_BLOCK) && labels[i].kind; i++)
        labels[i].is_at_edge = true;
}

static bool holds_settings(const SummarySearch *search, const TableColumn *column) {
    Map seen = {0};
    size_t rows = 0;
    bool are_whole = true;
    for (size_t row = 0; row < search->table->rows && are_whole; row++) {
        double number = fabs(written_number(column, row));
        if (search->labels[row].kind || !(number < 0x1p53))
            continue;
        are_whole = number == round(number);
        map_put(&seen, (uint64_t)number, 1);
        rows++;
    }
    bool are_few = ROWS_A_SETTING * seen.count <= rows;
    map_free(&seen);
    return are_whole && are_few;
}

static bool has_odd_setting(const SummarySearch *search, size_t row) {
    for (size_t i = 0; i < search->table->column_count; i++) {
        double number = written_number(&search->table->columns[i], row);
        if (search->is_setting[i] && (number > floor(number) || number > search->plain.tallies[i].most))
            return true;
    }
    return false;
}

static bool holds_medians(const SummarySearch *search, size_t row) {
    const Table *table = search->table;
    for (size_t i = 0; i < table->column_count; i++) {
        double number = written_number(&table->columns[i], row);
        size_t below = 0;
        size_t above = 0;
        for (size_t other = 0; other < table->rows && !search->plain.tallies[i].is_skipped; other++) {
            double distance = search->labels[other].kind ? 0 : written_number(&table->columns[i], other) - number;
            below += distance < 0;
            above += distance > 0;
        }
        if (2 * max_u64(below, above) > search->plain.tallies[i].numbers + 1)
            return false;
    }
    return true;
}

/* Whether a labelled row could be none of the plain ones, or is a statistic of them all that needs no adding up. */
static bool stands_apart(const SummarySearch *search, size_t row) {
    Label label = search->labels[row];
    if (label.kind != LABEL_TOTAL && (label.recurs || !label.is_at_edge))
        return false;
    RowComparison found = row_group_compare(&search->plain, row);
    bool can_tell = found.numbers && search->plain.rows >= FEWEST_SUMMED;
    if (label.kind == LABEL_EXTREME)
        return can_tell && found.extremes == found.numbers;
    if (found.has_gap || (found.has_word && label.kind != LABEL_SUM))
        return label.kind == LABEL_TOTAL || search->plain.rows >= FEWEST_SUMMED;
    if (label.kind == LABEL_TOTAL || label.kind == LABEL_SUM)
        return can_tell && found.numbers > 1 && found.large == found.numbers;
    return can_tell && (found.has_fraction || found.counts == found.numbers ||
                        (label.kind == LABEL_MEDIAN && holds_medians(search, row)));
}

static bool labelled_row_sums_up(const SummarySearch *search, size_t row, const RowGroup *group) {
    Label label = search->labels[row];
    RowComparison found = row_group_compare(group, row);
    size_t agreeing = found.sums + found.means;
    bool is_total = label.kind == LABEL_TOTAL;
    if (label.kind > LABEL_MEAN || !found.numbers || (found.breaks_constant && !is_total))
        return false;
    if (agreeing < found.numbers && (found.sums < (is_total ? 1 : 2) || agreeing + found.within < found.numbers))
        return false;
    if (is_total || found.sums > 1 || (label.is_at_edge && !label.recurs))
        return true;
    /* A "geomean" of the benchmarks for each design is that design's result, and has its parameters. */
    RowComparison shape = row_group_compare(&search->plain, row);
    return shape.has_gap || shape.has_word || has_odd_setting(search, row) || (!label.recurs && shape.has_fraction);
}

static bool unlabelled_row_sums_up(const SummarySearch *search, size_t row, const RowGroup *group) {
    RowComparison found = row_group_compare(group, row);
    size_t agreeing = found.sums + found.means;
    bool is_marked = found.has_gap || found.has_word;
    bool is_last = row + 1 == search->table->rows;
    if (!agreeing || found.breaks_constant || agreeing + found.within < found.numbers)
        return false;
    if (group->rows < FEWEST_SUMMED)
        return found.has_gap && found.sums > 1 && agreeing == found.numbers;
    if (agreeing < found.numbers)
        return found.sums > 1 && (is_marked || is_last);
    if (found.numbers == 1)
        return found.has_gap && (found.sums || row + LAST_ROWS >= search->table->rows);
    return found.sums > 1 || is_marked || found.has_fraction;
}

static bool is_lone_statistic(Label label) {
    return label.kind >= LABEL_MEDIAN;
}

/* A subtotal stands for the rows since the last summary, and a total for all of them. Pivot tables, and people who want
 * them in sight, put them above their rows, so labelled ones and the first row are tried from the bottom too. */
static void scan(const SummarySearch *search, bool is_upward, bool *is_summary) {
    const Table *table = search->table;
    RowGroup all = row_group_create(table);
    RowGroup latest = row_group_create(table);
    bool is_after_summary = false;
    for (size_t i = 0; i < table->rows; i++) {
        size_t row = is_upward ? table->rows - 1 - i : i;
        Label label = search->labels[row];
        bool (*sums_up)(const SummarySearch *, size_t, const RowGroup *) =
            label.kind ? labelled_row_sums_up : unlabelled_row_sums_up;
        if (!is_summary[row] && (!is_upward || label.kind || row == 0))
            is_summary[row] = sums_up(search, row, &all) || (latest.rows < all.rows && sums_up(search, row, &latest));
        if (!is_summary[row] && !is_lone_statistic(label)) {
            if (is_after_summary) {
                free(latest.tallies);
                latest = row_group_create(table);
            }
            row_group_add(&all, row);
            row_group_add(&latest, row);
        }
        is_after_summary = is_summary[row];
    }
    free(all.tallies);
    free(latest.tallies);
}

/* A deviation or a quartile is not worked out here, but is known by the summaries next to it. */
static void add_neighbours(const SummarySearch *search, bool *is_summary) {
    size_t rows = search->table->rows;
    for (size_t row = 1; row < rows; row++)
        is_summary[row] |= is_summary[row - 1] && is_lone_statistic(search->labels[row]);
    for (size_t row = rows - 1; row-- > 0;)
        is_summary[row] |= is_summary[row + 1] && is_lone_statistic(search->labels[row]);
}

bool *find_summary_rows(const Table *table) {
    SummarySearch search = {table, allocate(table->rows, sizeof(Label)), row_group_create(table),
                            allocate(table->column_count, sizeof(bool))};
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i].kind == COLUMN_WORDS)
            find_labels(&search, &table->columns[i]);
    weigh_labels_by_place(&search);
    bool has_labels = false;
    for (size_t row = 0; row < table->rows; row++)
        has_labels |= search.labels[row].kind != LABEL_NONE;
    for (size_t i = 0; has_labels && i < table->column_count; i++)
        search.is_setting[i] = holds_settings(&search, &table->columns[i]);
    for (size_t row = 0; has_labels && row < table->rows; row++)
        if (!search.labels[row].kind)
            row_group_add(&search.plain, row);
    bool *is_summary = allocate(table->rows, sizeof *is_summary);
    for (size_t row = 0; row < table->rows; row++)
        is_summary[row] = search.labels[row].kind && stands_apart(&search, row);
    scan(&search, false, is_summary);
    scan(&search, true, is_summary);
    add_neighbours(&search, is_summary);
    if (!memchr(is_summary, false, table->rows))
        memset(is_summary, false, table->rows);
    size_t last = table->rows - 1;
    if (!is_summary[last] && search.labels[last].kind && search.labels[last].kind <= LABEL_MEAN &&
        !search.labels[last].recurs)
        warning("%s:%u: this row is named like a total or an average, but its numbers are not those of the rows above, "
                "so it is kept",
                table->path, table->lines[last]);
    free(search.labels);
    free(search.plain.tallies);
    free(search.is_setting);
    return is_summary;
}
