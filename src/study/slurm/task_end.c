#include "study/slurm/task_end.h"

#include "base/numbers.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TAIL_BYTES = 8192, SHELL_CANNOT_RUN = 126, SHELL_NOT_FOUND = 127 };

/* The first that fits counts. The words are slurmstepd's, of versions old and new. */
static const struct {
    const char *state;
    const char *words[3];
    TaskEndKind kind;
    const char *text;
} SIGNS[] = {
    {"PREEMPTED", {"DUE TO PREEMPTION"}, TASK_PREEMPTED, "was pre-empted"},
    {"TIMEOUT", {"DUE TO TIME LIMIT"}, TASK_TIMED_OUT, "ran out of time (--slurm-time)"},
    {"OUT_OF_MEMORY",
     {"exceeded memory limit", "oom-kill event", "oom_kill event"},
     TASK_OUT_OF_MEMORY,
     "ran out of memory (--slurm-memory)"},
    {"NODE_FAIL", {"DUE TO NODE FAILURE"}, TASK_LOST, "was on a node that failed"},
    {"CANCELLED", {"CANCELLED AT"}, TASK_LOST, "was cancelled"},
};

__attribute__((format(printf, 2, 3))) static TaskEnd task_end(TaskEndKind kind, const char *format, ...) {
    TaskEnd end = {.kind = kind};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(end.text, sizeof end.text, format, arguments);
    va_end(arguments);
    return end;
}

static bool read_tail(const char *path, char tail[TAIL_BYTES + 1]) {
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    if (fseek(file, -TAIL_BYTES, SEEK_END) != 0)
        rewind(file);
    size_t length = fread(tail, 1, TAIL_BYTES, file);
    fclose(file);
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)tail[i] < ' ' && tail[i] != '\n')
            tail[i] = ' ';
    tail[length] = '\0';
    return true;
}

/* The worker's own message if it left one, which may have several lines; else the last line. */
static const char *last_error_line(char *tail, char *end) {
    while (end > tail && end[-1] == '\n')
        end--;
    *end = '\0';
    const char *line = strrchr(tail, '\n');
    const char *words = line ? line + 1 : tail;
    for (const char *found = tail; (found = strstr(found, "corecast: ")); found++)
        if (strncmp(found, "corecast: warning: ", strlen("corecast: warning: ")) != 0)
            words = found + strlen("corecast: ");
    return words;
}

static TaskEnd end_by_status(char *tail, char *mark) {
    char *place;
    long status = strtol(mark + strlen(STATUS_MARK), &place, 10);
    place[strcspn(place, "\n")] = '\0';
    const char *words = last_error_line(tail, mark);
    if (status == 0)
        return task_end(TASK_LOST, "ended, but its results did not arrive");
    if (status == EXIT_REFUSED || status == SHELL_CANNOT_RUN || status == SHELL_NOT_FOUND)
        return task_end(TASK_REFUSED, "could not work%s: %s", place, words);
    return task_end(TASK_CRASHED, "ended with status %ld%s%s", status, *words ? ": " : "", words);
}

TaskEnd task_end_find(const char *state, const char *log_path) {
    char tail[TAIL_BYTES + 1] = "";
    bool has_log = read_tail(log_path, tail);
    for (size_t i = 0; i < COUNT_OF(SIGNS); i++) {
        bool fits = strcmp(state, SIGNS[i].state) == 0;
        for (size_t j = 0; j < COUNT_OF(SIGNS[i].words) && SIGNS[i].words[j]; j++)
            fits |= strstr(tail, SIGNS[i].words[j]) != NULL;
        if (fits)
            return task_end(SIGNS[i].kind, "%s", SIGNS[i].text);
    }
    char *mark = strstr(tail, STATUS_MARK);
    if (mark)
        return end_by_status(tail, mark);
    if (!has_log && strcmp(state, "FAILED") == 0)
        return task_end(TASK_LOST, "left no log; can the nodes write to its folder (--slurm-folder)?");
    return task_end(TASK_LOST, "ended for no known cause");
}
