#include "study/space/expressions/expression.h"

#include <math.h>

/* So that 0.1 * 30 equals 3. */
static bool is_close(double a, double b) {
    return a == b || fabs(a - b) < 1e-14 * fabs(a + b);
}

static double compare(TermKind kind, Value a, Value b) {
    if (a.word && b.word)
        return values_are_equal(a, b) == (kind == TERM_EQUAL);
    if (isnan(a.number) || isnan(b.number))
        return NAN;
    if (is_close(a.number, b.number))
        return kind == TERM_EQUAL || kind == TERM_AT_MOST || kind == TERM_AT_LEAST;
    if (a.number < b.number)
        return kind == TERM_UNEQUAL || kind == TERM_AT_MOST || kind == TERM_LESS;
    return kind == TERM_UNEQUAL || kind == TERM_AT_LEAST || kind == TERM_GREATER;
}

static double calculate(TermKind kind, Value left, Value right) {
    double a = left.number;
    double b = right.number;
    switch (kind) {
    case TERM_ADD:
        return a + b;
    case TERM_SUBTRACT:
        return a - b;
    case TERM_MULTIPLY:
        return a * b;
    case TERM_DIVIDE:
        return a / b;
    case TERM_REMAINDER:
        return fmod(a, b);
    case TERM_POWER:
        return pow(a, b);
    case TERM_NEGATE:
        return -a;
    case TERM_AND:
        return a == 0 || b == 0 ? 0 : a * b;
    case TERM_OR:
        return is_true(left) || is_true(right) ? 1 : a + b;
    case TERM_NOT:
        return 1 - a;
    case TERM_MIN:
        return isnan(a) || a < b ? a : b;
    case TERM_MAX:
        return isnan(a) || a > b ? a : b;
    case TERM_ABS:
        return fabs(a);
    case TERM_FLOOR:
        return is_close(a, round(a)) ? round(a) : floor(a);
    case TERM_CEIL:
        return is_close(a, round(a)) ? round(a) : ceil(a);
    case TERM_ROUND:
        return round(a);
    case TERM_SQRT:
        return sqrt(a);
    case TERM_LOG2:
        return log2(a);
    default:
        return compare(kind, left, right);
    }
}

Value expression_evaluate(const Expression *expression, ValueLookup lookup, const void *context) {
    Value values[MOST_TERMS];
    Value value = {.number = NAN};
    for (size_t i = 0; i < expression->terms.count; i++) {
        const Term *term = &expression->terms.items[i];
        const size_t *operands = term->operands;
        if (term->kind == TERM_LITERAL)
            value = term->literal;
        else if (term->kind == TERM_NAME)
            value = lookup(context, &term->reference);
        else if (term->kind == TERM_TIME)
            value = (Value){.number = term->literal.number * lookup(context, &term->reference).number};
        else if (term->kind != TERM_IF)
            value = (Value){.number = calculate(term->kind, values[operands[0]], values[operands[1]])};
        else if (isnan(values[operands[0]].number))
            value = values[operands[0]];
        else
            value = values[operands[is_true(values[operands[0]]) ? 1 : 2]];
        values[i] = value;
    }
    return value;
}

bool expression_needs_evaluation(const Expression *expression) {
    for (size_t i = 0; i < expression->terms.count; i++)
        if (expression->terms.items[i].reference.metric && !expression->terms.items[i].reference.is_known)
            return true;
    return false;
}

void expression_free(Expression *expression) {
    for (size_t i = 0; i < expression->terms.count; i++) {
        Term *term = &expression->terms.items[i];
        value_free(&term->literal);
        free(term->unread);
        free(term->reference.metric);
    }
    free(expression->terms.items);
    free(expression->text);
    *expression = (Expression){0};
}
