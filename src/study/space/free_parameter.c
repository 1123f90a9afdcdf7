#include "study/space/free_parameter.h"

#include "base/text/nearest.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* With more, a mistyped word goes unnoticed, but finding one stays quick. */
enum { MOST_CHECKED_WORDS = 1000 };

typedef struct {
    Parameter parameter;
    Names words;  /* those that it takes; none if it takes any */
    char *suffix; /* the first unit typed, in which numbers that nobody typed are written; or NULL */
    double factor;
} FreeParameter;

static const char *const TRUTHS[] = {"false", "true", "no", "yes", "off", "on"};
static const Unit UNITS[] = {UNIT_BYTES, UNIT_SECONDS, UNIT_HERTZ, UNIT_BANDWIDTH, UNIT_CYCLES};

static bool read_truth(const char *text, double *number) {
    for (size_t i = 0; i < COUNT_OF(TRUTHS); i++) {
        *number = (double)(i % 2);
        if (strcasecmp(text, TRUTHS[i]) == 0)
            return true;
    }
    return false;
}

static bool read_signed(const char *text, Unit unit, double *number, Error *error) {
    bool is_negative = text[0] == '-';
    if (!parse_quantity(text + is_negative, unit, number, error))
        return false;
    *number = is_negative ? 0 - *number : *number;
    return true;
}

bool read_free_number(const char *text, double *number, Unit *unit) {
    Error ignored;
    *unit = UNIT_COUNT;
    bool is_bytes = text[0] && toupper((unsigned char)text[strlen(text) - 1]) == 'B' && !strpbrk(text, "xX");
    if (!is_bytes && read_signed(text, UNIT_COUNT, number, &ignored))
        return true;
    for (size_t i = 0; i < COUNT_OF(UNITS); i++) {
        *unit = UNITS[i];
        if (read_signed(text, *unit, number, &ignored))
            return true;
    }
    return false;
}

static bool are_truths(const Names *texts) {
    for (size_t i = 0; i < texts->count; i++)
        if (!read_truth(texts->items[i], &(double){0}))
            return false;
    return texts->count;
}

static bool are_numbers(const Names *texts, Unit *unit) {
    double number;
    Error ignored;
    *unit = UNIT_COUNT;
    for (size_t i = 0; i < texts->count && *unit == UNIT_COUNT; i++)
        if (!read_free_number(texts->items[i], &number, unit))
            return false;
    for (size_t i = 0; i < texts->count; i++)
        if (!read_signed(texts->items[i], *unit, &number, &ignored))
            return false;
    return texts->count;
}

static void find_suffix(FreeParameter *free_parameter, const Names *texts) {
    for (size_t i = 0; i < texts->count && !free_parameter->suffix; i++) {
        char *suffix;
        Error ignored;
        (void)strtod(texts->items[i], &suffix);
        char *one = format_text("1%s", suffix);
        if (suffix[0] && suffix[0] != '_' &&
            parse_quantity(one, free_parameter->parameter.unit, &free_parameter->factor, &ignored))
            free_parameter->suffix = copy_text(suffix);
        free(one);
    }
}

void free_parameter_become(const Parameter *parameter, ParameterKind kind, const Parameter *like) {
    FreeParameter *own = (FreeParameter *)parameter;
    own->parameter.kind = kind;
    own->parameter.choices = kind == PARAMETER_NUMBER ? NULL : "";
    const FreeParameter *model = like && is_free(like) ? (const FreeParameter *)like : NULL;
    if (model && model->suffix) {
        own->parameter.unit = like->unit;
        own->suffix = copy_text(model->suffix);
        own->factor = model->factor;
    }
}

Parameter *free_parameter_create(const char *key, const Names *texts) {
    FreeParameter *free_parameter = allocate(1, sizeof *free_parameter);
    Parameter *parameter = &free_parameter->parameter;
    *parameter = (Parameter){.key = copy_text(key), .offset = SIZE_MAX, .default_text = "", .help = ""};
    Unit unit;
    if (are_truths(texts)) {
        free_parameter_become(parameter, PARAMETER_SWITCH, NULL);
    } else if (are_numbers(texts, &unit)) {
        parameter->unit = unit;
        find_suffix(free_parameter, texts);
    } else {
        free_parameter_become(parameter, PARAMETER_CHOICE, NULL);
        for (size_t i = 0; texts->count <= MOST_CHECKED_WORDS && i < texts->count; i++)
            names_add(&free_parameter->words, texts->items[i]);
    }
    return parameter;
}

void free_parameter_destroy(const Parameter *parameter) {
    if (!is_free(parameter))
        return;
    FreeParameter *free_parameter = (FreeParameter *)parameter;
    names_free(&free_parameter->words);
    free(free_parameter->suffix);
    free((char *)parameter->key);
    free(free_parameter);
}

static bool is_same_word(const char *word, const char *text) {
    word += strspn(word, " ");
    size_t length = strlen(text);
    return strncasecmp(word, text, length) == 0 && !word[length + strspn(word + length, " ")];
}

/* Letter case, and the outer spaces that a table's cell loses, count only between words that differ in nothing else. */
static const char *find_word(const Names *words, const char *text, Error *error) {
    if (!words->count || names_find(words, text, 0) < words->count)
        return text;
    Nearest nearest = {.typed = text};
    for (size_t i = 0; i < words->count; i++) {
        if (strcasecmp(words->items[i], text) == 0 || is_same_word(words->items[i], text))
            return words->items[i];
        nearest_offer(&nearest, words->items[i]);
    }
    error_set(error, "'%.200s' is not among its values; did you mean '%s'?", text, nearest.best);
    return NULL;
}

static bool parse(const Parameter *parameter, const char *text, Value *value, Error *error) {
    *value = (Value){.number = NAN};
    if (strlen(text) >= SETTING_TEXT)
        return FAIL(error, "a value has at most %d bytes", SETTING_TEXT - 1);
    if (takes_words(parameter)) {
        const char *word = find_word(&((const FreeParameter *)parameter)->words, text, error);
        value->word = word ? copy_text(word) : NULL;
        return word;
    }
    if (parameter->kind == PARAMETER_SWITCH && !read_truth(text, &value->number))
        return FAIL(error, "'%.200s' is neither true nor false", text);
    if (parameter->kind == PARAMETER_NUMBER && !read_signed(text, parameter->unit, &value->number, error))
        return false;
    value->spelling = copy_text(text);
    return true;
}

bool free_value_parse(const Parameter *parameter, const char *text, Value *value, Error *error) {
    return parse(parameter, text, value, error) || FAIL_AT(error, "%s", parameter->key);
}

void free_number_text(const Parameter *parameter, double number, char text[SETTING_TEXT]) {
    const FreeParameter *free_parameter = (const FreeParameter *)parameter;
    if (free_parameter->suffix)
        snprintf(text, SETTING_TEXT, "%.15g%s", number / free_parameter->factor, free_parameter->suffix);
    else
        snprintf(text, SETTING_TEXT, is_integral(number) ? "%.0f" : "%.15g", number);
}
