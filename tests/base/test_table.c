#include "support.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/table/table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool read_text(Table *table, const char *text, const TableHints *hints, Error *error) {
    char path[] = "/tmp/corecast-table-XXXXXX";
    FILE *file = fdopen(mkstemp(path), "w");
    fputs(text, file);
    fclose(file);
    bool is_read = table_read(table, path, hints, error);
    unlink(path);
    return is_read;
}

static Table must_read(const char *text, const TableHints *hints) {
    Table table = {0};
    Error error;
    if (!read_text(&table, text, hints, &error))
        fail_msg("%s\n%s", text, error.message);
    return table;
}

static void assert_numbers(const char *text, const TableColumn *column, const double *expected, size_t rows) {
    for (size_t row = 0; row < rows; row++)
        if (isnan(expected[row]) ? !isnan(column->numbers[row]) : column->numbers[row] != expected[row])
            fail_msg("%s\nrow %zu of %s is %g", text, row, column->name, column->numbers[row]);
}

TEST(every_spelling_of_a_table_reads_the_same) {
    static const char *const TEXTS[] = {
        "size,kind,ipc\n1024,lru,0.5\n2048,fifo,1.25\n4096,lru,-2\n",
        "\xef\xbb\xbfSize, Kind, IPC\r\n 1024 , lru, 0.5\r\n2048, fifo, 1.25\r\n4096, LRU, -2",
        "size;kind;ipc\n1.024;lru;0,5\n2.048;fifo;1,25\n4.096;lru;-2\n",
        "size\tkind\tipc\n1,024\tlru\t0.5\n2 048\tfifo\t1.25\n4'096\tlru\t\u22122\n",
        "size   kind\tipc\n  1024 lru  0,5\n2048 \"fifo\" 1,25 \n4096 lru -2\n",
        "Results of March,,\n,,\nsize,kind,ipc,\n1KiB,lru,\"0,5\",\n\n2 kB,fifo,\"1,25\",\n4k,lru,-2e0,\n",
        "sep=;\nsize;kind;ipc\n1k;lru;.5\n2k;fifo;+1.25\nsize;kind;ipc\n4k;lru;-2.\nMeasured twice\n",
        "# made \"by a script\n# size kind ipc\n1024 lru 0.5\n2048 fifo 1.25\n# a note\n4096 lru -2\n",
        "Three short words\nsize kind ipc\n1024 lru 0.5\n2048 fifo 1.25\n4096 lru -2\n",
    };
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        Table table = must_read(TEXTS[i], NULL);
        assert_int_equal(table.column_count, 3);
        assert_int_equal(table.rows, 3);
        assert_non_null(table_find(&table, "size"));
        assert_numbers(TEXTS[i], table_find(&table, "size"), (double[]){1024, 2048, 4096}, 3);
        assert_numbers(TEXTS[i], table_find(&table, "kind"), (double[]){0, 1, 0}, 3);
        assert_numbers(TEXTS[i], table_find(&table, "ipc"), (double[]){0.5, 1.25, -2}, 3);
        table_free(&table);
    }
}

TEST(columns_without_a_header_are_numbered) {
    static const char *const TEXTS[] = {"1.5 lru 2\n2.5 fifo 4\n", "1,5 lru 2\n2,5 fifo 4\n", "1,5;lru;2\n2,5;fifo;4\n",
                                        "Title\n1.5,lru,2\n2.5,fifo,4\n"};
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        Table table = must_read(TEXTS[i], NULL);
        assert_false(table.has_header);
        assert_int_equal(table.rows, 2);
        assert_numbers(TEXTS[i], table_find(&table, "1"), (double[]){1.5, 2.5}, 2);
        assert_numbers(TEXTS[i], table_find(&table, "3"), (double[]){2, 4}, 2);
        table_free(&table);
    }
}

TEST(units_booleans_gaps_and_words) {
    const char *text = "clock,time,power,on,mixed,note\n2.3GHz,1 us,500mW,Yes,4,\"a,\n\"\"b\"\"\"\n"
                       "800 MHz,80ns,2 W,false,auto,'=1+1\n3,n/a,inf,,8,\n";
    Table table = must_read(text, NULL);
    assert_numbers(text, &table.columns[0], (double[]){2.3e9, 8e8, 3e9}, 3);
    assert_numbers(text, &table.columns[1], (double[]){1000, 80, NAN}, 3);
    assert_numbers(text, &table.columns[2], (double[]){0.5, 2, INFINITY}, 3);
    assert_numbers(text, &table.columns[3], (double[]){1, 0, NAN}, 3);
    assert_string_equal(table.columns[1].unit, "ns");
    assert_int_equal(table.columns[3].kind, COLUMN_BOOLEANS);
    assert_int_equal(table.columns[4].kind, COLUMN_WORDS);
    assert_true(table.columns[4].word_numbers[2] == 8 && isnan(table.columns[4].word_numbers[1]));
    assert_string_equal(table.columns[5].cells[0], "a,\n\"b\"");
    assert_string_equal(table.columns[5].cells[1], "=1+1");
    assert_int_equal(table.lines[1], 4);
    table_free(&table);
}

TEST(what_is_ambiguous_or_broken_is_refused_with_its_cause) {
    static const char *const CASES[][2] = {
        {"", "holds no table"},
        {"a,b\n", ":1: there are no rows"},
        {"a,b,c\n1,2,3\n4,5,6\n7,8\n", ":4: this line has 2 fields parted by commas, but line 1 has 3"},
        {"1,2\n4,5,6\n7,8,9\n", ":1: this line has 2 fields"},
        {"a,b,c,d\n1 2 3,4.5\n5 6 7,8.5\n", "the first of those holds 3 numbers"},
        {"a;b\n1.234;2\n3;4\n", ":2: '1.234' in column 'a' could be 1.234 or 1234"},
        {"a\tb\n1\t2\n3\t4,567\n", ":3: '4,567' in column 'b' could be 4567 or 4.567"},
        {"a,b\n1,2\n3,\"4\n5,6\n", ":3: a quote is opened"},
        {"a,b,A\n1,2,3\n", "columns 1 and 3 are both named 'A'"},
        {"size,time\nKiB,ns\n1,2\n3,4\n5,6\n", "both this line and the next look like the header"},
        {"auto,5,7\n1,2,3\n4,5,6\n", ":1: this could be the header or a row"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Table table;
        Error error;
        if (read_text(&table, CASES[i][0], NULL, &error))
            fail_msg("read %s", CASES[i][0]);
        assert_contains(error.message, CASES[i][1]);
    }
}

TEST(hints_settle_what_is_ambiguous) {
    Table table = must_read("a;5;7\n1.234;2;3\n4;5;6\n", &(TableHints){',', .header = HEADER_PRESENT});
    assert_numbers("", table_find(&table, "a"), (double[]){1234, 4}, 2);
    table_free(&table);
    table = must_read("auto,5,7\n1,2,3\n4,5,6\n", &(TableHints){.header = HEADER_ABSENT});
    assert_int_equal(table.rows, 3);
    table_free(&table);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_of_a_table_reads_the_same),
        cmocka_unit_test(columns_without_a_header_are_numbered),
        cmocka_unit_test(units_booleans_gaps_and_words),
        cmocka_unit_test(what_is_ambiguous_or_broken_is_refused_with_its_cause),
        cmocka_unit_test(hints_settle_what_is_ambiguous),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
