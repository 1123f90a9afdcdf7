#include "study/readers/statistics.h"

#include <string.h>

void statistics_add(Statistics *statistics, char *name, char *text) {
    Statistic *statistic = ARRAY_ADD(*statistics);
    statistic->name = name;
    statistic->text = text;
}

void statistics_free(Statistics *statistics) {
    for (size_t i = 0; i < statistics->count; i++) {
        free(statistics->items[i].name);
        free(statistics->items[i].text);
    }
    free(statistics->items);
    *statistics = (Statistics){0};
}

void dumps_add(Dumps *dumps, const char *file, const char *start, const char *end) {
    *ARRAY_ADD(*dumps) = (Dump){memcpy(allocate(end - start + 1, 1), start, end - start), start - file};
}

void dumps_add_marked(Dumps *dumps, const char *file, const char *mark) {
    for (const char *start = strstr(file, mark), *next; start; start = next) {
        next = strstr(start + 1, mark);
        dumps_add(dumps, file, start, next ? next : start + strlen(start));
    }
}

void dumps_free(Dumps *dumps) {
    for (size_t i = 0; i < dumps->count; i++)
        free(dumps->items[i].text);
    free(dumps->items);
    *dumps = (Dumps){0};
}
