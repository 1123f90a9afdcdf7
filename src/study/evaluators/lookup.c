#include "study/evaluators/evaluators.h"

#include "study/space/rows.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static bool evaluate(Evaluator *evaluator, const Design *designs, size_t count, Receiver receiver, Error *error) {
    (void)evaluator;
    bool goes_on = true;
    for (size_t i = 0; goes_on && i < count; i++) {
        const Space *space = designs[i].space;
        uint64_t place = map_get(&space->rows->numbers, design_hash(&designs[i]));
        if (!place)
            return FAIL(error, "%s has no row for a design that was asked for", space->rows->table.path);
        Outcome outcome = rows_outcome(space->rows, place - 1);
        if (!outcome.failure && !design_is_valid(&designs[i], &outcome.metrics)) {
            outcome.failure = space->evaluation.invalidity;
            metrics_free(&outcome.metrics);
        }
        goes_on = receiver.receive(receiver.context, i, &outcome);
        metrics_free(&outcome.metrics);
    }
    receiver.report(receiver.context, (double)count);
    return true;
}

static void close_lookup(Evaluator *evaluator) {
    facts_free(&evaluator->facts);
    free(evaluator);
}

/* A column's numbers only tell which of its words each row has. */
static uint64_t hash_words(const Table *table) {
    uint64_t hash = 0;
    for (const TableColumn *column = table->columns; column < table->columns + table->column_count; column++)
        for (size_t i = 0; i < column->word_count; i++)
            hash = hash_bytes(column->words[i], strlen(column->words[i]), hash);
    return hash;
}

static void list_facts(const Space *space, Facts *facts) {
    const Rows *rows = space->rows;
    uint64_t hash = 0;
    for (size_t i = 0; i < rows->table.column_count; i++)
        hash = hash_bytes(rows->table.columns[i].numbers, rows->table.rows * sizeof(double), hash);
    char text[QUANTITY_TEXT];
    snprintf(text, sizeof text, "%016" PRIx64, hash);
    facts_add(facts, "the fingerprint of the table", text, false);
    /* Studies of the first release lack this fact. */
    snprintf(text, sizeof text, "%016" PRIx64, hash_words(&rows->table));
    facts_add(facts, "the fingerprint of the table's words", text, true);
    if (rows->repeats == REPEATS_FIRST || rows->repeats == REPEATS_LAST)
        facts_add(facts, "'repeats'", rows->repeats == REPEATS_FIRST ? "first" : "last", false);
    if (space->evaluation.validity.text)
        facts_add(facts, "'valid'", space->evaluation.validity.text, false);
    for (size_t i = 0; i < rows->metrics.count; i++) {
        char *name = format_text("the column of %s", rows->metrics.items[i]);
        snprintf(text, sizeof text, "%td", rows->sources.items[i] - rows->table.columns + 1);
        facts_add(facts, name, text, true);
        free(name);
    }
}

Evaluator *lookup_open(const Space *space) {
    static const char CAUSE[] = "critical_path.";
    Evaluator *evaluator = allocate(1, sizeof *evaluator);
    *evaluator = (Evaluator){.evaluate = evaluate, .close = close_lookup, .delivers_in_bursts = true};
    for (size_t i = 0; i < space->metrics.count; i++)
        evaluator->can_trace |= strncmp(space->metrics.items[i], CAUSE, strlen(CAUSE)) == 0;
    evaluator->can_trace &= !space_has_free_axis(space);
    list_facts(space, &evaluator->facts);
    return evaluator;
}
