/* The arithmetic of derived parameters, constraints and objectives. docs/reference/spaces.md describes it. */
#pragma once

#include "base/memory.h"
#include "study/space/expressions/value.h"

enum { MOST_TERMS = 512 };

/* What a vocabulary is asked for when a time counts as cycles, since a free parameter may be called "clock". */
#define OWN_CLOCK "corecast's clock"

typedef enum { TYPE_NUMBER, TYPE_TRUTH, TYPE_WORD } Type;

/* What a name stands for: a parameter, or else a metric. */
typedef struct {
    const Parameter *parameter;
    size_t column; /* the parameter's, in the space */
    char *metric;
    bool is_known; /* the metric is, without evaluating the design */
} Reference;

/* clang-format off */
typedef enum {
    TERM_LITERAL, TERM_NAME,
    TERM_TIME, /* a literal in seconds that counts as cycles; its reference is the clock */
    TERM_ADD, TERM_SUBTRACT, TERM_MULTIPLY, TERM_DIVIDE, TERM_REMAINDER, TERM_POWER, TERM_NEGATE,
    TERM_LESS, TERM_AT_MOST, TERM_GREATER, TERM_AT_LEAST, TERM_EQUAL, TERM_UNEQUAL,
    TERM_AND, TERM_OR, TERM_NOT, TERM_IF,
    TERM_MIN, TERM_MAX, TERM_ABS, TERM_FLOOR, TERM_CEIL, TERM_ROUND, TERM_SQRT, TERM_LOG2,
} TermKind;
/* clang-format on */

typedef struct {
    TermKind kind;
    Type type;
    size_t operands[3]; /* earlier terms */
    Value literal;
    char *unread; /* a literal's text, until the names around it settle its unit */
    Reference reference;
} Term;

typedef struct {
    char *text;
    ARRAY(Term) terms; /* the last is the result */
} Expression;

typedef struct {
    /* For an unknown name, the error gives the nearest. */
    bool (*find)(void *context, const char *name, Reference *reference, Error *error);
    void *context;
    /* If not NULL, this reads each literal that stands beside a parameter, from the term's unread text. */
    bool (*read_literal)(const Parameter *parameter, bool alone, Term *term, Error *error);
} Vocabulary;

/* `target`, which may be NULL, is the parameter that takes the result. Free the expression even if this fails. */
bool expression_parse(Expression *expression, const char *text, const Parameter *target, Vocabulary vocabulary,
                      Error *error);
void expression_free(Expression *expression);

/* Gives every unread literal from the term `first` on its value, in the unit of `parameter`; NULL means a metric.
 * A literal that stands `alone` against the parameter is read just as a setting of it would be. */
bool expression_read_literals(Expression *expression, size_t first, const Parameter *parameter, bool alone,
                              Vocabulary vocabulary, Error *error);

static inline const Term *expression_result(const Expression *expression) {
    return &expression->terms.items[expression->terms.count - 1];
}

/* Whether it reads a metric that only evaluating the design gives. */
bool expression_needs_evaluation(const Expression *expression);

typedef Value (*ValueLookup)(const void *context, const Reference *reference);

/* Truth is 1 or 0. What depends on an unknown (NaN) number is NaN. */
Value expression_evaluate(const Expression *expression, ValueLookup lookup, const void *context);

static inline bool is_true(Value value) {
    return value.number > 0 || value.number < 0;
}
