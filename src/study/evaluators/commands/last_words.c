#include "study/evaluators/commands/last_words.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <jansson.h>
#include <stdio.h>
#include <string.h>

enum { TAIL_BYTES = 1 << 15, LONGEST_LINE = 400 };

static const char *const ALARMS[] = {"fatal", "panic", "error", "assert", "exception", "what():", "segmentation fault"};

static void read_tail(const char *path, char tail[TAIL_BYTES + 1]) {
    FILE *file = fopen(path, "rbe");
    size_t length = 0;
    if (file) {
        (void)fseek(file, -TAIL_BYTES, SEEK_END);
        length = fread(tail, 1, TAIL_BYTES, file);
        fclose(file);
    }
    for (size_t i = 0; i < length; i++)
        if (tail[i] != '\n' && ((unsigned char)tail[i] < ' ' || tail[i] == 0x7f))
            tail[i] = ' ';
    tail[length] = '\0';
}

/* A backtrace's frames, make's own lines and gem5's link to its page of errors follow the message, and would hide it.
 */
static bool is_alarm(const char *line) {
    if (strstr(line, "[0x") || strstr(line, ": *** ") || strstr(line, "/common-errors"))
        return false;
    for (size_t i = 0; i < COUNT_OF(ALARMS); i++)
        if (strcasestr(line, ALARMS[i]))
            return true;
    return false;
}

static char *printable(const char *line) {
    size_t length = strnlen(line, LONGEST_LINE);
    while (length && line[length - 1] == ' ')
        length--;
    char *text = format_text("%.*s", (int)length, line);
    json_t *unicode = json_string(text);
    for (char *at = text; !unicode && *at; at++)
        if (*at & 0x80)
            *at = '?';
    json_decref(unicode);
    return text;
}

static char *telling_line(const char *path) {
    char *tail = allocate(TAIL_BYTES + 1, 1);
    read_tail(path, tail);
    const char *last = "";
    const char *alarm = NULL;
    for (char *rest = tail, *line; (line = strsep(&rest, "\n"));) {
        line += strspn(line, " ");
        last = *line ? line : last;
        alarm = is_alarm(line) ? line : alarm;
    }
    char *text = printable(alarm ? alarm : last);
    free(tail);
    return text;
}

char *last_error_line(const char *errors_path, const char *output_path) {
    char *text = telling_line(errors_path);
    if (*text)
        return text;
    free(text);
    return telling_line(output_path);
}
