/* stats.txt: dumps between two marks, of lines "NAME VALUE [PERCENT...] # meaning". */
#include "study/readers/statistics.h"

#include <string.h>

static const char BEGIN[] = "---------- Begin Simulation Statistics";
static const char END[] = "---------- End Simulation Statistics";
static const char BLANKS[] = " \t\r";
static const char WORD_ENDS[] = " \t\r\n";

static char *next_word(const char *at) {
    at += strspn(at, BLANKS);
    size_t length = strcspn(at, WORD_ENDS);
    return memcpy(allocate(length + 1, 1), at, length);
}

/* Ruby writes a vector on one line, each element after a bar. They are named as those of other vectors. */
static void read_bars(const char *name, const char *at, Statistics *statistics) {
    for (size_t index = 0; *at == '|'; index++) {
        statistics_add(statistics, format_text("%s::%zu", name, index), next_word(at + 1));
        at += 1 + strcspn(at + 1, "|#(\n");
    }
}

static void read_line(const char *line, Statistics *statistics) {
    size_t length = strcspn(line, WORD_ENDS);
    const char *value = line + length + strspn(line + length, BLANKS);
    if (!length || strchr("#\n", *value))
        return;
    char *name = next_word(line);
    if (*value == '|') {
        read_bars(name, value, statistics);
        free(name);
    } else {
        /* Early versions write "<err: div-0>". */
        statistics_add(statistics, name, *value == '<' ? copy_text("nan") : next_word(value));
    }
}

/* In an excerpt without the marks, as grep leaves, a dump starts wherever the first statistic comes again. */
static void split_excerpt(const char *file, Dumps *dumps) {
    const char *start = file + strspn(file, WORD_ENDS);
    size_t length = strcspn(start, WORD_ENDS);
    for (const char *line = start; *line;) {
        line += strcspn(line, "\n");
        line += strspn(line, WORD_ENDS);
        if (!*line || (strncmp(line, start, length) == 0 && strchr(WORD_ENDS, line[length]))) {
            dumps_add(dumps, file, start, line);
            start = line;
        }
    }
}

bool split_gem5(const char *file, Dumps *dumps, Error *error) {
    dumps_add_marked(dumps, file, BEGIN);
    if (!dumps->count)
        split_excerpt(file, dumps);
    return dumps->count || FAIL(error, "it holds no dump");
}

bool read_gem5(const char *dump, size_t number, Statistics *statistics, Error *error) {
    const char *end = strstr(dump, END);
    if (!end && strncmp(dump, BEGIN, strlen(BEGIN)) == 0)
        return FAIL(error, "dump %zu is cut short", number);
    if (!end)
        end = dump + strlen(dump);
    for (const char *line = dump; line < end; line += strcspn(line, "\n") + 1)
        if (*line != '-')
            read_line(line + strspn(line, BLANKS), statistics);
    return true;
}
