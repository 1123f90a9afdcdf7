/* A literal means what it would as a setting of the parameter beside it: 32k is 32,768 next to a size and 32,000 next
 * to a metric, and 80ns is that many cycles next to a latency. */
#include "study/space/expressions/expression.h"

#include "study/space/free_parameter.h"

#include <ctype.h>
#include <string.h>

static const Unit OTHER_UNITS[] = {UNIT_HERTZ, UNIT_BYTES, UNIT_BANDWIDTH, UNIT_CYCLES, UNIT_COUNT};

static bool read_word(Term *term, const Parameter *parameter, Error *error) {
    if (!parameter || !takes_words(parameter))
        return FAIL(error, "the word '%.200s' stands where a number is needed", term->unread);
    return value_parse(parameter, term->unread, &term->literal, error);
}

static bool read_time(Term *term, const Parameter *parameter, Vocabulary vocabulary, Error *error) {
    term->literal.number /= 1e9;
    if (!parameter)
        return true;
    term->kind = TERM_TIME;
    return vocabulary.find(vocabulary.context, OWN_CLOCK, &term->reference, error);
}

/* It keeps its spelling, for a command that it may reach. */
static bool read_free(Term *term, const Parameter *parameter, bool alone, Error *error) {
    const char *text = term->unread;
    double *number = &term->literal.number;
    term->literal.spelling = copy_text(text);
    bool has_suffix = isalpha((unsigned char)text[strlen(text) - 1]);
    if (parameter->unit != UNIT_COUNT && alone)
        return parse_quantity(text, parameter->unit, number, error) || FAIL_AT(error, "%s", parameter->key);
    return (parameter->unit != UNIT_COUNT && has_suffix && parse_quantity(text, parameter->unit, number, error)) ||
           read_free_number(text, number, &(Unit){0}) || FAIL(error, "'%.80s' is not a number", text);
}

static bool read_number(Term *term, const Parameter *parameter, bool alone, Vocabulary vocabulary, Error *error) {
    const char *text = term->unread;
    double *number = &term->literal.number;
    if (parameter && parameter->unit == UNIT_HERTZ && is_period(text))
        return FAIL(error, "%s is a period, and in an expression %s is a rate such as 3GHz", text, parameter->key);
    if (parameter && is_free(parameter))
        return read_free(term, parameter, alone, error);
    bool is_setting = alone && parameter;
    bool has_suffix = isalpha((unsigned char)text[strlen(text) - 1]);
    if (parse_quantity(text, parameter && (is_setting || has_suffix) ? parameter->unit : UNIT_COUNT, number, error))
        return true;
    Error ignored;
    if ((!is_setting || parameter->kind == PARAMETER_DELAY) && parse_quantity(text, UNIT_SECONDS, number, &ignored))
        return read_time(term, parameter, vocabulary, error);
    if (is_setting)
        return FAIL_AT(error, "%s", parameter->key);
    for (size_t i = 0; i < COUNT_OF(OTHER_UNITS); i++)
        if (parse_quantity(text, OTHER_UNITS[i], number, &ignored))
            return true;
    return false;
}

static bool read_literal(Term *term, const Parameter *parameter, bool alone, Vocabulary vocabulary, Error *error) {
    if (parameter && vocabulary.read_literal)
        return vocabulary.read_literal(parameter, alone, term, error);
    return term->type == TYPE_WORD ? read_word(term, parameter, error)
                                   : read_number(term, parameter, alone, vocabulary, error);
}

bool expression_read_literals(Expression *expression, size_t first, const Parameter *parameter, bool alone,
                              Vocabulary vocabulary, Error *error) {
    for (size_t i = first; i < expression->terms.count; i++) {
        Term *term = &expression->terms.items[i];
        if (!term->unread)
            continue;
        if (!read_literal(term, parameter, alone, vocabulary, error))
            return false;
        free(term->unread);
        term->unread = NULL;
    }
    return true;
}
