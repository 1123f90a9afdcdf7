#include "study/readers/statistics.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <string.h>

enum { MESSAGE_BYTES = 160 };

static const char *message_of(int code, char text[MESSAGE_BYTES]) {
    pcre2_get_error_message(code, (PCRE2_UCHAR *)text, MESSAGE_BYTES);
    return text;
}

Regex *regex_compile(const char *pattern, Error *error) {
    int cause;
    PCRE2_SIZE offset;
    pcre2_code *code =
        pcre2_compile((PCRE2_SPTR)pattern, PCRE2_ZERO_TERMINATED, PCRE2_MULTILINE, &cause, &offset, NULL);
    char message[MESSAGE_BYTES];
    if (!code)
        error_set(error, "the regular expression '%.200s': %s", pattern, message_of(cause, message));
    return (Regex *)code;
}

void regex_free(Regex *regex) {
    pcre2_code_free((pcre2_code *)regex);
}

/* With alternatives, the first group that took part. */
static const PCRE2_SIZE *found_span(pcre2_match_data *match, int groups) {
    const PCRE2_SIZE *offsets = pcre2_get_ovector_pointer(match);
    for (size_t group = 1; group < (size_t)groups; group++)
        if (offsets[2 * group] != PCRE2_UNSET)
            return &offsets[2 * group];
    return offsets;
}

bool regex_find_all(const Regex *regex, const char *file, Dumps *matches, Error *error) {
    const pcre2_code *code = (const pcre2_code *)regex;
    pcre2_match_data *match = pcre2_match_data_create_from_pattern(code, NULL);
    size_t length = strlen(file);
    int result;
    for (size_t at = 0; (result = pcre2_match(code, (PCRE2_SPTR)file, length, at, PCRE2_NOTEMPTY, match, NULL)) > 0;) {
        const PCRE2_SIZE *span = found_span(match, result);
        dumps_add(matches, file, file + span[0], file + span[1]);
        at = pcre2_get_ovector_pointer(match)[1];
    }
    pcre2_match_data_free(match);
    char message[MESSAGE_BYTES];
    return result == PCRE2_ERROR_NOMATCH || FAIL(error, "the regular expression: %s", message_of(result, message));
}
