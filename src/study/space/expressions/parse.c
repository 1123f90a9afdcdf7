/* Recursive descent. Each parse_ function leaves its result as the expression's last term. */
#include "base/text/nearest.h"
#include "study/space/expressions/expression.h"
#include "study/space/free_parameter.h"

#include <ctype.h>
#include <string.h>

enum { MOST_NESTING = 64 };

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_."

typedef enum { BINDS_OR, BINDS_AND, BINDS_COMPARISON, BINDS_SUM, BINDS_PRODUCT, BINDS_POWER } Precedence;

typedef struct {
    const char *spelling;
    TermKind kind;
    Precedence binding;
} Operator;

/* A spelling comes before any that it starts with. */
static const Operator OPERATORS[] = {
    {"or", TERM_OR, BINDS_OR},
    {"||", TERM_OR, BINDS_OR},
    {"and", TERM_AND, BINDS_AND},
    {"&&", TERM_AND, BINDS_AND},
    {"<=", TERM_AT_MOST, BINDS_COMPARISON},
    {"≤", TERM_AT_MOST, BINDS_COMPARISON},
    {">=", TERM_AT_LEAST, BINDS_COMPARISON},
    {"≥", TERM_AT_LEAST, BINDS_COMPARISON},
    {"==", TERM_EQUAL, BINDS_COMPARISON},
    {"=", TERM_EQUAL, BINDS_COMPARISON},
    {"!=", TERM_UNEQUAL, BINDS_COMPARISON},
    {"<", TERM_LESS, BINDS_COMPARISON},
    {">", TERM_GREATER, BINDS_COMPARISON},
    {"+", TERM_ADD, BINDS_SUM},
    {"-", TERM_SUBTRACT, BINDS_SUM},
    {"**", TERM_POWER, BINDS_POWER},
    {"^", TERM_POWER, BINDS_POWER},
    {"*", TERM_MULTIPLY, BINDS_PRODUCT},
    {"/", TERM_DIVIDE, BINDS_PRODUCT},
    {"%", TERM_REMAINDER, BINDS_PRODUCT},
};

static const struct {
    const char *name;
    TermKind kind;
} FUNCTIONS[] = {
    {"min", TERM_MIN},   {"max", TERM_MAX},     {"if", TERM_IF},     {"abs", TERM_ABS},   {"floor", TERM_FLOOR},
    {"ceil", TERM_CEIL}, {"round", TERM_ROUND}, {"sqrt", TERM_SQRT}, {"log2", TERM_LOG2},
};

typedef struct {
    Expression *expression;
    Vocabulary vocabulary;
    const char *at;
    unsigned nesting;
    Error *error;
} ExpressionParser;

static bool parse_binary(ExpressionParser *parser, Precedence weakest);

static size_t last(const ExpressionParser *parser) {
    return parser->expression->terms.count - 1;
}

static Term *term_at(const ExpressionParser *parser, size_t index) {
    return &parser->expression->terms.items[index];
}

static bool comes_next(ExpressionParser *parser, const char *spelling) {
    parser->at += strspn(parser->at, " \t\n");
    size_t length = strlen(spelling);
    bool is_whole = !isalpha((unsigned char)spelling[0]) || strspn(parser->at, NAME_LETTERS) == length;
    return is_whole && strncasecmp(parser->at, spelling, length) == 0;
}

static bool take(ExpressionParser *parser, const char *spelling) {
    bool is_next = comes_next(parser, spelling);
    parser->at += is_next ? strlen(spelling) : 0;
    return is_next;
}

static bool fail_expecting(const ExpressionParser *parser, const char *what) {
    return *parser->at ? FAIL(parser->error, "expected %s at '%.60s'", what, parser->at)
                       : FAIL(parser->error, "expected %s at the end of '%.200s'", what, parser->expression->text);
}

static bool add_term(ExpressionParser *parser, Term term) {
    *ARRAY_ADD(parser->expression->terms) = term;
    return last(parser) < MOST_TERMS || FAIL(parser->error, "an expression has at most %d terms", MOST_TERMS);
}

static bool add_literal(ExpressionParser *parser, Type type, size_t length) {
    char *text = format_text("%.*s", (int)length, parser->at);
    parser->at += length;
    return add_term(parser, (Term){.kind = TERM_LITERAL, .type = type, .unread = text});
}

/* An operation on one term names it twice. */
static bool add_operation(ExpressionParser *parser, TermKind kind, size_t left, size_t right) {
    Type a = term_at(parser, left)->type;
    Type b = term_at(parser, right)->type;
    bool is_logic = kind >= TERM_AND && kind <= TERM_NOT;
    bool is_equality = kind == TERM_EQUAL || kind == TERM_UNEQUAL;
    if (is_logic && (a != TYPE_TRUTH || b != TYPE_TRUTH))
        return FAIL(parser->error, "'and', 'or' and 'not' take comparisons, not numbers or words");
    if ((a == TYPE_WORD || b == TYPE_WORD) && (!is_equality || a != b))
        return FAIL(parser->error, "a word can only be compared with another, by == or !=");
    Type type = kind >= TERM_LESS && kind <= TERM_NOT ? TYPE_TRUTH : TYPE_NUMBER;
    return add_term(parser, (Term){.kind = kind, .type = type, .operands = {left, right}});
}

/* Takes the unit too, as in "32 KiB" and "25.6GB/s". */
static bool parse_number(ExpressionParser *parser) {
    const char *start = parser->at;
    char *end;
    (void)strtod(start, &end);
    parser->at = end + strspn(end, NAME_LETTERS);
    const char *after = parser->at;
    if (!comes_next(parser, "and") && !comes_next(parser, "or") && isalpha((unsigned char)*parser->at))
        after = parser->at + strspn(parser->at, NAME_LETTERS);
    if (strncasecmp(after - 1, "B/s", 3) == 0 && strspn(after + 1, NAME_LETTERS) == 1)
        after += 2;
    parser->at = start;
    return add_literal(parser, TYPE_NUMBER, after - start);
}

static bool parse_quoted(ExpressionParser *parser) {
    const char *end = strchr(parser->at + 1, *parser->at);
    if (!end)
        return fail_expecting(parser, "a closing quote");
    parser->at++;
    bool is_added = add_literal(parser, TYPE_WORD, end - parser->at);
    parser->at++;
    return is_added;
}

static bool parse_choice(ExpressionParser *parser, size_t condition) {
    Term term = {.kind = TERM_IF, .operands = {condition}};
    for (size_t i = 1; i < 3; i++) {
        if (!(take(parser, ",") || fail_expecting(parser, "','")) || !parse_binary(parser, BINDS_OR))
            return false;
        term.operands[i] = last(parser);
    }
    term.type = term_at(parser, term.operands[1])->type;
    if (term_at(parser, condition)->type != TYPE_TRUTH || term_at(parser, last(parser))->type != term.type)
        return FAIL(parser->error, "'if' takes a comparison, then two values of one kind");
    return add_term(parser, term);
}

static bool parse_arguments(ExpressionParser *parser, TermKind kind) {
    if (!parse_binary(parser, BINDS_OR))
        return false;
    if (kind == TERM_IF)
        return parse_choice(parser, last(parser));
    if (kind != TERM_MIN && kind != TERM_MAX)
        return add_operation(parser, kind, last(parser), last(parser));
    for (size_t left = last(parser); take(parser, ","); left = last(parser))
        if (!parse_binary(parser, BINDS_OR) || !add_operation(parser, kind, left, last(parser)))
            return false;
    return true;
}

static bool parse_call(ExpressionParser *parser, const char *name) {
    Nearest nearest = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(FUNCTIONS); i++) {
        if (strcasecmp(name, FUNCTIONS[i].name) == 0)
            return parse_arguments(parser, FUNCTIONS[i].kind) && (take(parser, ")") || fail_expecting(parser, "')'"));
        nearest_offer(&nearest, FUNCTIONS[i].name);
    }
    return FAIL(parser->error, "unknown function '%.200s'; did you mean '%s'?", name, nearest.best);
}

static bool add_name(ExpressionParser *parser, const char *name) {
    Term term = {.kind = TERM_NAME};
    if (!parser->vocabulary.find(parser->vocabulary.context, name, &term.reference, parser->error))
        return false;
    const Parameter *parameter = term.reference.parameter;
    if (parameter && parameter->choices)
        term.type = takes_words(parameter) ? TYPE_WORD : TYPE_TRUTH;
    return add_term(parser, term);
}

static bool parse_name(ExpressionParser *parser) {
    char *name = format_text("%.*s", (int)strspn(parser->at, NAME_LETTERS), parser->at);
    parser->at += strlen(name);
    bool is_parsed = take(parser, "(") ? parse_call(parser, name) : add_name(parser, name);
    free(name);
    return is_parsed;
}

static bool parse_quoted_name(ExpressionParser *parser) {
    const char *end = strchr(parser->at + 1, '`');
    if (!end)
        return fail_expecting(parser, "a closing `");
    char *name = format_text("%.*s", (int)(end - parser->at - 1), parser->at + 1);
    parser->at = end + 1;
    bool is_added = add_name(parser, name);
    free(name);
    return is_added;
}

static bool parse_operand(ExpressionParser *parser) {
    if (take(parser, "("))
        return parse_binary(parser, BINDS_OR) && (take(parser, ")") || fail_expecting(parser, "')'"));
    if (take(parser, "-"))
        return parse_binary(parser, BINDS_POWER) && add_operation(parser, TERM_NEGATE, last(parser), last(parser));
    if (take(parser, "not"))
        return parse_binary(parser, BINDS_COMPARISON) && add_operation(parser, TERM_NOT, last(parser), last(parser));
    bool truth = take(parser, "true");
    if (truth || take(parser, "false"))
        return add_term(parser, (Term){.kind = TERM_LITERAL, .type = TYPE_TRUTH, .literal.number = truth});
    if (*parser->at == '"' || *parser->at == '\'')
        return parse_quoted(parser);
    if (*parser->at == '`')
        return parse_quoted_name(parser);
    if (isdigit((unsigned char)parser->at[*parser->at == '.']))
        return parse_number(parser);
    return isalpha((unsigned char)*parser->at) ? parse_name(parser) : fail_expecting(parser, "a number or a name");
}

/* A free parameter's name need have no dot. */
static bool names_free_words(const ExpressionParser *parser, size_t length) {
    char *name = format_text("%.*s", (int)length, parser->at);
    Reference reference = {0};
    Error ignored;
    bool is_found = parser->vocabulary.find(parser->vocabulary.context, name, &reference, &ignored);
    free(reference.metric);
    free(name);
    return is_found && reference.parameter && is_free(reference.parameter) && takes_words(reference.parameter);
}

/* After "branch.predictor ==", a word needs no quotes. A name is told from it by its dot. */
static bool parse_right_side(ExpressionParser *parser, size_t left, const Operator *infix) {
    parser->at += strspn(parser->at, " \t\n");
    size_t length = strspn(parser->at, NAME_LETTERS "-");
    bool is_bare_word = length && !memchr(parser->at, '.', length) && parser->at[length] != '(';
    if (term_at(parser, left)->type == TYPE_WORD && is_bare_word && !names_free_words(parser, length))
        return add_literal(parser, TYPE_WORD, length);
    return parse_binary(parser, infix->binding + (infix->kind != TERM_POWER));
}

/* The first name from the term `first` on gives the literals their unit. With no name, they wait for a wider view. */
static bool settle_units(ExpressionParser *parser, size_t first, bool alone) {
    for (size_t i = first; i <= last(parser); i++)
        if (term_at(parser, i)->kind == TERM_NAME)
            return expression_read_literals(parser->expression, first, term_at(parser, i)->reference.parameter, alone,
                                            parser->vocabulary, parser->error);
    return true;
}

static const Operator *take_operator(ExpressionParser *parser, Precedence weakest, Precedence strongest) {
    for (const Operator *infix = OPERATORS; infix < OPERATORS + COUNT_OF(OPERATORS); infix++)
        if (comes_next(parser, infix->spelling))
            return infix->binding >= weakest && infix->binding <= strongest && take(parser, infix->spelling) ? infix
                                                                                                             : NULL;
    return NULL;
}

/* "a < b <= c" is "a < b and b <= c". The left side is the terms from `first` on. */
static bool parse_comparisons(ExpressionParser *parser, size_t first, const Operator *infix) {
    size_t left = last(parser);
    bool alone = left == first;
    for (size_t chain = 0; infix; infix = take_operator(parser, BINDS_COMPARISON, BINDS_COMPARISON)) {
        size_t before = last(parser);
        if (!parse_right_side(parser, left, infix))
            return false;
        size_t right = last(parser);
        alone = alone && right == before + 1;
        if (!add_operation(parser, infix->kind, left, right) ||
            (chain && !add_operation(parser, TERM_AND, chain, last(parser))))
            return false;
        chain = last(parser);
        left = right;
    }
    return settle_units(parser, first, alone);
}

static bool parse_binary(ExpressionParser *parser, Precedence weakest) {
    if (++parser->nesting > MOST_NESTING)
        return FAIL(parser->error, "an expression nests at most %d deep", MOST_NESTING);
    size_t first = parser->expression->terms.count;
    bool is_parsed = parse_operand(parser);
    for (const Operator *infix; is_parsed && (infix = take_operator(parser, weakest, BINDS_POWER));) {
        size_t left = last(parser);
        if (infix->binding == BINDS_COMPARISON)
            is_parsed = parse_comparisons(parser, first, infix);
        else
            is_parsed = parse_right_side(parser, left, infix) && add_operation(parser, infix->kind, left, last(parser));
    }
    parser->nesting--;
    return is_parsed;
}

bool expression_parse(Expression *expression, const char *text, const Parameter *target, Vocabulary vocabulary,
                      Error *error) {
    *expression = (Expression){.text = copy_text(text)};
    ExpressionParser parser = {.expression = expression, .vocabulary = vocabulary, .at = text, .error = error};
    if (!parse_binary(&parser, BINDS_OR))
        return false;
    if (*parser.at)
        return fail_expecting(&parser, "an operator");
    bool follows_names = !target || (is_free(target) && expression_result(expression)->type != TYPE_WORD);
    return (!follows_names || settle_units(&parser, 0, false)) &&
           expression_read_literals(expression, 0, target, false, vocabulary, error);
}
