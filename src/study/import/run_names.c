#include "study/import/run_names.h"

#include "study/space/recipe/placeholders.h"

#include <ctype.h>
#include <string.h>

typedef enum {
    TOKEN_LETTER,
    TOKEN_ANY_LETTER,
    TOKEN_ANY_TEXT,
    TOKEN_ANY_FOLDERS,
    TOKEN_FREE_NAME,
    TOKEN_PARAMETER,
    TOKEN_WORKLOAD,
} TokenKind;

typedef struct {
    TokenKind kind;
    size_t length; /* in the pattern */
    size_t slot;   /* a parameter's column, or the workload's slot */
} Token;

/* A reading of a path has a slot for each of the space's columns, and then one for the workload. */
#define UNREAD UINT64_MAX

typedef struct {
    const Space *space;
    RunPath run;
    bool takes_any_value;
    const Design *known; /* the only design that may be read; or NULL */
    uint64_t *slots;     /* of the reading under way */
    uint64_t *first;     /* of the first whole reading */
    bool has_read;
    bool is_ambiguous;
} Matcher;

static size_t slot_count(const Space *space) {
    return space->set_count + 1;
}

static Token named_token(const Space *space, const char *placeholder, size_t length) {
    char *name = format_text("%.*s", (int)length, placeholder + 1);
    const Column *column = space_find(space, name);
    Token token = {TOKEN_FREE_NAME, length + 2, space->set_count};
    if (column && column < space->columns.items + space->set_count)
        token = (Token){TOKEN_PARAMETER, length + 2, column - space->columns.items};
    else if (space->evaluation.workloads.count && (!strcasecmp(name, "workload") || !strcasecmp(name, "workload_name")))
        token.kind = TOKEN_WORKLOAD;
    free(name);
    return token;
}

static Token first_token(const Space *space, const char *pattern) {
    size_t length = strspn(pattern, "*");
    if (length > 1 && pattern[length] == '/')
        return (Token){TOKEN_ANY_FOLDERS, .length = length + 1};
    if (length)
        return (Token){TOKEN_ANY_TEXT, .length = length};
    if (*pattern == '{' && next_placeholder(pattern, &length) == pattern)
        return named_token(space, pattern, length);
    return (Token){*pattern == '?' ? TOKEN_ANY_LETTER : TOKEN_LETTER, .length = 1};
}

static bool is_wildcard(TokenKind kind) {
    return kind == TOKEN_ANY_TEXT || kind == TOKEN_ANY_FOLDERS || kind == TOKEN_FREE_NAME;
}

static const char *find_token(const Space *space, const char *pattern, TokenKind kind, Token *token) {
    for (; *pattern; pattern += token->length)
        if ((*token = first_token(space, pattern)).kind == kind)
            return pattern;
    return NULL;
}

bool pattern_names_workload(const Space *space, const char *pattern) {
    return find_token(space, pattern, TOKEN_WORKLOAD, &(Token){0});
}

const char *first_free_name(const Space *space, const char *pattern, size_t *length) {
    Token token = {0};
    const char *found = find_token(space, pattern, TOKEN_FREE_NAME, &token);
    *length = found ? token.length - 2 : 0;
    return found;
}

/* A workload goes by its file's name, with or without extensions, unless that would be another's name too. */
static bool read_workload(const Space *space, const char *text, uint64_t *index) {
    size_t length = strlen(text);
    size_t stems = 0;
    for (size_t i = 0; i < space->evaluation.workloads.count; i++) {
        const char *name = basename(space->evaluation.workloads.items[i].path);
        if (strncmp(name, text, length) != 0 || (name[length] && name[length] != '.'))
            continue;
        *index = i;
        if (!name[length])
            return true;
        stems++;
    }
    return stems == 1;
}

/* In a name, an underscore parts two numbers, unless the space itself spells the value with it. */
static bool read_parameter(const Matcher *matcher, size_t slot, const char *text, uint64_t *choice) {
    const Column *column = &matcher->space->columns.items[slot];
    Value value;
    if (!value_parse(column->parameter, text, &value, &(Error){0}))
        return false;
    bool is_axis = slot < matcher->space->axis_count;
    bool is_found = (!is_axis || axis_find(&column->axis, value, choice)) &&
                    (!matcher->known || values_are_equal(value, matcher->known->values[slot]));
    if (is_found && is_axis && !value.word && strchr(text, '_')) {
        const char *spelling = axis_value(&column->axis, *choice).spelling;
        is_found = spelling && strcmp(spelling, text) == 0;
    }
    value_free(&value);
    return is_found;
}

/* Whether the place is inside a number or a word. A wildcard does not take the rest of one, or rob320 would be rob32
 * and ltage would be tage. */
static bool is_inside_value(const char *at) {
    unsigned char before = at[-1], after = at[0];
    return (isdigit(before) && (isdigit(after) || (after == '.' && isdigit((unsigned char)at[1])))) ||
           (isalpha(before) && isalpha(after)) || (before == '.' && isdigit(after) && isdigit((unsigned char)at[-2]));
}

static bool finish_reading(Matcher *matcher) {
    size_t bytes = slot_count(matcher->space) * sizeof *matcher->slots;
    if (matcher->has_read)
        matcher->is_ambiguous |= memcmp(matcher->first, matcher->slots, bytes) != 0;
    else
        memcpy(matcher->first, matcher->slots, bytes);
    return matcher->has_read = true;
}

static bool match(Matcher *matcher, const char *pattern, const char *at, bool follows_wildcard);

/* Each value is the longest that fits. A name that comes twice has the same value both times. */
static bool match_value(Matcher *matcher, Token token, const char *rest, const char *at) {
    bool precedes_wildcard = is_wildcard(first_token(matcher->space, rest).kind);
    uint64_t *slot = &matcher->slots[token.slot];
    uint64_t earlier = *slot;
    bool is_match = false;
    for (size_t taken = strcspn(at, "/"); taken && !is_match; taken--) {
        char *text = format_text("%.*s", (int)taken, at);
        uint64_t choice = 0;
        bool is_value = matcher->takes_any_value ||
                        (token.kind == TOKEN_WORKLOAD ? read_workload(matcher->space, text, &choice)
                                                      : read_parameter(matcher, token.slot, text, &choice));
        free(text);
        *slot = choice;
        is_match = is_value && (earlier == UNREAD || earlier == choice) &&
                   !(precedes_wildcard && is_inside_value(at + taken)) && match(matcher, rest, at + taken, false);
    }
    *slot = earlier;
    return is_match;
}

/* Every length is tried, to learn whether they all give one design. */
static bool match_wildcard(Matcher *matcher, Token token, const char *rest, const char *at) {
    bool spans_folders = token.kind == TOKEN_ANY_FOLDERS;
    size_t most = spans_folders ? strlen(at) : strcspn(at, "/");
    bool is_match = false;
    for (size_t taken = token.kind == TOKEN_FREE_NAME; taken <= most; taken++)
        if (!spans_folders || !taken || at[taken - 1] == '/')
            is_match |= match(matcher, rest, at + taken, true);
    return is_match;
}

static bool match(Matcher *matcher, const char *pattern, const char *at, bool follows_wildcard) {
    if (pattern[strspn(pattern, "/")] == '\0')
        return (!*at || (*at == '/' && !matcher->run.is_file)) && finish_reading(matcher);
    Token token = first_token(matcher->space, pattern);
    const char *rest = pattern + token.length;
    if (is_wildcard(token.kind))
        return match_wildcard(matcher, token, rest, at);
    if (token.kind == TOKEN_PARAMETER || token.kind == TOKEN_WORKLOAD)
        return !(follows_wildcard && is_inside_value(at)) && match_value(matcher, token, rest, at);
    return (token.kind == TOKEN_LETTER ? *at == *pattern : *at && *at != '/') && match(matcher, rest, at + 1, false);
}

/* A pattern that starts with a wildcard could fit any folder by chance, so it is not tried on those above the source.
 */
static bool match_innermost(Matcher *matcher, const char *pattern) {
    while (pattern[0] == '/' || (pattern[0] == '.' && pattern[1] == '/'))
        pattern++;
    const char *path = matcher->run.path;
    size_t outermost = is_wildcard(first_token(matcher->space, pattern).kind) ? matcher->run.source : 1;
    for (size_t start = strlen(path); start >= outermost; start--)
        if (path[start - 1] == '/' && match(matcher, pattern, path + start, false))
            return true;
    return false;
}

/* Free its slots. */
static Matcher matcher_create(const Space *space, RunPath run) {
    Matcher matcher = {space, run, .slots = allocate(2 * slot_count(space), sizeof(uint64_t))};
    matcher.first = matcher.slots + slot_count(space);
    for (size_t i = 0; i < slot_count(space); i++)
        matcher.slots[i] = UNREAD;
    return matcher;
}

NameFit match_run_name(const char *pattern, RunPath run, Design *design, size_t *workload) {
    const Space *space = design->space;
    Matcher matcher = matcher_create(space, run);
    NameFit fit;
    if (match_innermost(&matcher, pattern)) {
        fit = matcher.is_ambiguous ? NAME_AMBIGUOUS : NAME_FITS;
        for (size_t i = 0; i < space->axis_count; i++)
            design->choices[i] = matcher.first[i] == UNREAD ? design->choices[i] : matcher.first[i];
        *workload = matcher.first[space->set_count] == UNREAD ? *workload : matcher.first[space->set_count];
        design_update(design);
    } else {
        matcher.takes_any_value = true;
        fit = match_innermost(&matcher, pattern) ? NAME_OUTSIDE : NAME_OTHER;
    }
    free(matcher.slots);
    return fit;
}

bool run_name_describes(const char *pattern, RunPath run, const Design *design) {
    Matcher matcher = matcher_create(design->space, run);
    matcher.known = design;
    bool is_match = match_innermost(&matcher, pattern);
    free(matcher.slots);
    return is_match;
}
