#include "base/table/row_group.h"

#include "base/memory.h"
#include "base/table/row_numbers.h"

#include <math.h>

/* 1 for 12, 100 for 1.25; `least` or more. */
static double decimals_of(double number, double least) {
    double power = fmax(least, 1);
    while (power < 1e9 && fabs(number * power - round(number * power)) > 1e-13 * fabs(number * power))
        power *= 10;
    return power;
}

RowGroup row_group_create(const Table *table) {
    RowGroup group = {table, 0, allocate(table->column_count, sizeof(ColumnTally))};
    for (size_t i = 0; i < table->column_count; i++)
        group.tallies[i].is_skipped =
            table->columns[i].kind == COLUMN_BOOLEANS || is_named_like_row_numbers(table, &table->columns[i]);
    return group;
}

void row_group_add(RowGroup *group, size_t row) {
    const Table *table = group->table;
    group->rows++;
    for (size_t i = 0; i < table->column_count; i++) {
        ColumnTally *tally = &group->tallies[i];
        double number = written_number(&table->columns[i], row);
        tally->filled += !isnan(table->columns[i].numbers[row]);
        if (!isfinite(number))
            continue;
        tally->least = tally->numbers && tally->least < number ? tally->least : number;
        tally->most = tally->numbers && tally->most > number ? tally->most : number;
        tally->numbers++;
        tally->nonzero += number != 0;
        tally->sum += number;
        tally->logarithms += log(number);
        tally->reciprocals += 1 / number;
        tally->decimals = decimals_of(number, tally->decimals);
    }
}

/* A spreadsheet saves numbers as it shows them, so a statistic and its terms may each have been rounded. A small whole
 * number is taken to be exact, or it would be near to every mean. */
static void compare_number(RowComparison *found, double number, const ColumnTally *tally) {
    double own = decimals_of(number, 1);
    double slack = (own == 1 && fabs(number) < 100 ? 0 : 0.5 / own) + 1e-9 * fabs(number);
    double term = tally->decimals > 1 ? 0.5 / tally->decimals : 0;
    double count = (double)tally->numbers;
    bool is_sum = tally->nonzero > 1 && fabs(number - tally->sum) <= slack + 2 * sqrt(count) * term;
    bool is_mean = fabs(number - tally->sum / count) <= slack + term ||
                   fabs(number - exp(tally->logarithms / count)) <= slack + term ||
                   fabs(number - count / tally->reciprocals) <= slack + term;
    if (tally->least == tally->most) {
        found->breaks_constant |= !is_sum && !is_mean;
        return;
    }
    found->numbers++;
    found->counts += number == count;
    found->sums += is_sum;
    found->means += is_mean && !is_sum;
    found->extremes += number == tally->least || number == tally->most;
    found->within += !is_sum && !is_mean && number >= tally->least && number <= tally->most;
    found->large += number > 2 * fabs(tally->most);
}

RowComparison row_group_compare(const RowGroup *group, size_t row) {
    RowComparison found = {0};
    bool is_past_number = false;
    for (size_t i = 0; i < group->table->column_count && group->rows; i++) {
        const TableColumn *column = &group->table->columns[i];
        const ColumnTally *tally = &group->tallies[i];
        double number = written_number(column, row);
        bool is_missing = isnan(column->numbers[row]);
        found.has_gap |= is_missing && !is_past_number && tally->filled == group->rows;
        found.has_word |= !is_missing && isnan(number) && tally->numbers == group->rows;
        if (tally->is_skipped || !isfinite(number) || !tally->numbers)
            continue;
        is_past_number = true;
        found.has_fraction |= tally->decimals == 1 && number != round(number);
        compare_number(&found, number, tally);
    }
    return found;
}
