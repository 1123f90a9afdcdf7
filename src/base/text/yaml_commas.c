#include "base/text/yaml_commas.h"

#include <ctype.h>
#include <string.h>

static bool is_digits(const char *text) {
    return text && *text && !text[strspn(text, "0123456789")];
}

static bool has_leading_zero(const char *text) {
    return text[0] == '0' && isdigit((unsigned char)text[1]);
}

void commas_note(Commas *commas, const yaml_event_t *event, const YamlNode *list) {
    bool is_plain = event->type == YAML_SCALAR_EVENT && event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    size_t last = list->children.count - 1;
    const YamlNode *item = &list->children.items[last];
    bool is_joined = is_plain && commas->last_end && event->start_mark.index == commas->last_end + 1;
    commas->has_spaced |= last > 0 && !is_joined;
    if (is_joined && (!commas->after_joined || has_leading_zero(item->text)) && is_digits(item[-1].text) &&
        isdigit((unsigned char)item->text[0]))
        commas->after_joined = last;
    commas->last_end = is_plain ? event->end_mark.index : 0;
}

bool commas_check(const Commas *commas, const YamlNode *list, const char *file, unsigned *line, Error *error) {
    if (!commas->after_joined)
        return true;
    const YamlNode *item = &list->children.items[commas->after_joined];
    bool has_unit = isalpha((unsigned char)item->text[strspn(item->text, "0123456789 ")]);
    if (has_leading_zero(item->text) || (has_unit && (commas->has_spaced || list->children.count == 2))) {
        *line = item->line;
        return FAIL(error,
                    "'%.40s,%.40s' could be one number or two; write a number with a decimal point and no thousands "
                    "separator, and put a space after the comma between two",
                    item[-1].text, item->text);
    }
    if (commas->has_spaced)
        warning("%s:%u: '%.40s,%.40s' is read as two values", file, item->line, item[-1].text, item->text);
    return true;
}
