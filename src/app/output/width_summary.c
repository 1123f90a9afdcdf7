#include "app/output/width_summary.h"

#include "design/widths.h"

#include <stdio.h>
#include <string.h>

static const struct {
    const char *title;
    size_t first, end;
} GROUPS[] = {{"widths", 0, WIDTH_STAGES}, {"units", WIDTH_STAGES, WIDTH_FOLLOWERS}};

static const char *short_name(const Parameter *parameter) {
    return strchr(parameter->key, '.') + 1;
}

void print_widths(const Config *resolved, const char *prefix) {
    for (size_t group = 0; group < COUNT_OF(GROUPS); group++) {
        printf("%s%-7s", prefix, GROUPS[group].title);
        for (size_t i = GROUPS[group].first; i < GROUPS[group].end; i++) {
            const char *name = short_name(width_follower(i));
            int count = (int)config_number(resolved, width_follower(i));
            if (count)
                printf("%s %.*s %d", i == GROUPS[group].first ? "" : ",",
                       (int)(i < WIDTH_STAGES ? strcspn(name, "_") : strlen(name)), name, count);
        }
        putchar('\n');
    }
}

void json_add_widths(json_t *results, const Config *resolved) {
    for (size_t group = 0; group < COUNT_OF(GROUPS); group++) {
        json_t *counts = json_object();
        for (size_t i = GROUPS[group].first; i < GROUPS[group].end; i++)
            json_object_set_new(counts, short_name(width_follower(i)),
                                json_integer((json_int_t)config_number(resolved, width_follower(i))));
        json_object_set_new(results, GROUPS[group].title, counts);
    }
}
