#include "app/output/profile_output.h"

#include "app/output/json_output.h"
#include "app/output/text_table.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

const char *const GRAIN_NAMES[] = {[GRAIN_FUNCTION] = "function", [GRAIN_INSTRUCTION] = "instruction", NULL};

enum { ROWS_SHOWN = 15, LONGEST_NAME = 70 };
static const double LEAST_SHOWN = 0.001;
static const double LEAST_SECOND_CAUSE = 0.15;

/* Cut between characters of UTF-8. */
static char *short_name(const ElfFunction *function) {
    char *name = readable_name(function->name);
    if (strlen(name) <= LONGEST_NAME)
        return name;
    size_t end = LONGEST_NAME - strlen("...");
    while (end && (name[end] & 0xc0) == 0x80)
        end--;
    memcpy(name + end, "...", sizeof "...");
    return name;
}

static char *describe_function(CodePlace place) {
    if (!place.path)
        return copy_text("(unknown code)");
    char *name = place.function ? short_name(place.function) : copy_text(place.file ? "(no symbol)" : "(unknown)");
    char *text = format_text("%s in %s", name, basename(place.path));
    free(name);
    return text;
}

static char *describe_instruction(CodePlace place) {
    char *function = describe_function(place);
    char *line = place.file ? elf_file_line(place.file, place.address) : NULL;
    char *text =
        format_text("0x%" PRIx64 " %s%s%s", place.address, function, line ? ", " : "", line ? basename(line) : "");
    free(function);
    free(line);
    return text;
}

static PathCause largest_cause(const PathCounts *counts, PathCause other_than) {
    PathCause largest = other_than == 0 ? 1 : 0;
    for (PathCause cause = 0; cause < CAUSE_COUNT; cause++)
        if (cause != other_than && counts->cycles[cause] > counts->cycles[largest])
            largest = cause;
    return largest;
}

static char *describe_causes(const ProfileRow *row) {
    PathCause first = largest_cause(&row->counts, CAUSE_COUNT);
    PathCause second = largest_cause(&row->counts, first);
    double first_share = (double)row->counts.cycles[first] / (double)row->cycles;
    double second_share = (double)row->counts.cycles[second] / (double)row->cycles;
    if (second_share < LEAST_SECOND_CAUSE)
        return format_text("%s %.0f%%", CAUSES[first].name, 100 * first_share);
    return format_text("%s %.0f%%, %s %.0f%%", CAUSES[first].name, 100 * first_share, CAUSES[second].name,
                       100 * second_share);
}

void print_path_profile(const PathProfile *profile, double cycles) {
    TextTable table = {.columns = 3};
    text_table_add(&table, " share");
    text_table_add(&table, GRAIN_NAMES[profile->grain]);
    text_table_add(&table, "mostly");
    double rest = cycles;
    size_t shown = 0;
    for (; shown < min_u64(profile->rows.count, ROWS_SHOWN); shown++) {
        const ProfileRow *row = &profile->rows.items[shown];
        double share = (double)row->cycles / cycles;
        if (share < LEAST_SHOWN)
            break;
        text_table_take(&table, isnan(row->margin)
                                    ? format_text("%5.1f%%", 100 * share)
                                    : format_text("%5.1f%% ± %.1f", 100 * share, 100 * row->margin / cycles));
        text_table_take(&table,
                        (profile->grain == GRAIN_FUNCTION ? describe_function : describe_instruction)(row->place));
        text_table_take(&table, describe_causes(row));
        rest -= (double)row->cycles;
    }
    putchar('\n');
    text_table_print(&table);
    if (shown < profile->rows.count)
        printf("  %5.1f%%  in %zu others\n", 100 * rest / cycles, profile->rows.count - shown);
    if (profile->samples)
        printf("\nThese shares are estimates from %zu checkpoints of their own.\n", profile->samples);
}

static json_t *owned_text_or_null(char *text) {
    json_t *value = text ? json_any_text(text) : json_null();
    free(text);
    return value;
}

static json_t *row_to_json(const ProfileRow *row, const PathProfile *profile) {
    CodePlace place = row->place;
    json_t *object = json_object();
    json_object_set_new(object, "function",
                        owned_text_or_null(place.function ? readable_name(place.function->name) : NULL));
    json_object_set_new(object, "file", place.path ? json_any_text(place.path) : json_null());
    if (profile->grain == GRAIN_INSTRUCTION) {
        json_object_set_new(object, "address", json_sprintf("0x%" PRIx64, place.address));
        json_object_set_new(object, "line",
                            owned_text_or_null(place.file ? elf_file_line(place.file, place.address) : NULL));
    }
    json_object_set_new(object, "cycles", json_quantity((double)row->cycles));
    if (profile->samples)
        json_object_set_new(object, "margin", json_quantity(round(row->margin)));
    json_t *causes = json_object();
    for (PathCause cause = 0; cause < CAUSE_COUNT; cause++)
        if (row->counts.cycles[cause])
            json_object_set_new(causes, CAUSES[cause].name, json_quantity((double)row->counts.cycles[cause]));
    json_object_set_new(object, "causes", causes);
    return object;
}

void json_add_path_profile(json_t *object, const PathProfile *profile) {
    json_t *rows = json_array();
    for (size_t i = 0; i < profile->rows.count && profile->rows.items[i].cycles; i++)
        json_array_append_new(rows, row_to_json(&profile->rows.items[i], profile));
    char *key = format_text("critical_path_by_%s", GRAIN_NAMES[profile->grain]);
    json_object_set_new(object, key, rows);
    free(key);
}
