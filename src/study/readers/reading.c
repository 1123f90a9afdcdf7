#include "study/readers/reading.h"

#include "base/numbers.h"
#include "base/text/text_file.h"
#include "study/readers/values.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

enum { MOST_OUTPUT_BYTES = 1 << 30, CHUNK_BYTES = 1 << 16, DUMPS_SHOWN = 6 };

/* A regular expression's matches are values already, so it needs no functions here. */
static const struct {
    const char *noun, *nouns;
    bool (*split)(const char *file, Dumps *dumps, Error *error);
    bool (*read)(const char *dump, size_t number, Statistics *statistics, Error *error);
    const char *extents[3]; /* statistics that say which part of a run a dump covers */
} FORMATS[FORMAT_COUNT] = {
    [FORMAT_GEM5] = {"dump", "dumps", split_gem5, read_gem5, {"simInsts", "simSeconds", "finalTick"}},
    [FORMAT_CHAMPSIM] = {"result", "results", split_champsim, read_champsim, {"instructions", "cycles"}},
    [FORMAT_JSON] = {"document", "documents", split_json, .read = read_json},
    [FORMAT_REGEX] = {"match", .nouns = "matches"},
};

void output_free(OutputFile *output) {
    free(output->path);
    free(output->text);
    dumps_free(&output->dumps);
    statistics_free(&output->statistics);
    *output = (OutputFile){0};
}

/* For gzipped statistics, and for a log that holds a program's binary output. */
static char *read_any_bytes(const char *path, Error *error) {
    gzFile file = gzopen(path, "rbe");
    ARRAY(char) bytes = {0};
    int length = -1;
    while (file && length && bytes.count <= MOST_OUTPUT_BYTES) {
        ARRAY_RESERVE(bytes, bytes.count + CHUNK_BYTES + 1);
        length = gzread(file, bytes.items + bytes.count, CHUNK_BYTES);
        if (length < 0)
            break;
        bytes.count += length;
    }
    if (!file || gzclose(file) != Z_OK || length) {
        error_set(error, "%s", length > 0 ? "larger than 1GiB" : file ? "damaged or cut short" : strerror(errno));
        free(bytes.items);
        return NULL;
    }
    for (size_t i = 0; i < bytes.count; i++)
        if (!bytes.items[i])
            bytes.items[i] = ' ';
    return bytes.items;
}

static bool load(OutputFile *output, const char *path, Error *error) {
    if (output->text && strcmp(output->path, path) == 0)
        return true;
    output_free(output);
    struct stat status;
    if (stat(path, &status) != 0)
        return FAIL(error, "%s", errno == ENOENT ? "no such file was written" : strerror(errno));
    if (!S_ISREG(status.st_mode) || status.st_size > MOST_OUTPUT_BYTES)
        return FAIL(error, "%s", S_ISREG(status.st_mode) ? "larger than 1GiB" : "not a regular file");
    output->path = copy_text(path);
    output->text = text_file_read(path, MOST_OUTPUT_BYTES, error);
    if (!output->text)
        output->text = read_any_bytes(path, error);
    return output->text;
}

static bool split(OutputFile *output, const Reading *reading, Error *error) {
    if (output->dumps.count && output->format == reading->format && !reading->regex)
        return true;
    dumps_free(&output->dumps);
    output->format = reading->format;
    output->parsed = 0;
    bool is_split = reading->regex ? regex_find_all(reading->regex, output->text, &output->dumps, error)
                                   : FORMATS[reading->format].split(output->text, &output->dumps, error);
    if (!is_split)
        dumps_free(&output->dumps);
    return is_split;
}

static bool parse(OutputFile *output, size_t number, Error *error) {
    if (output->parsed == number)
        return true;
    statistics_free(&output->statistics);
    bool is_read =
        FORMATS[output->format].read(output->dumps.items[number - 1].text, number, &output->statistics, error);
    output->parsed = is_read ? number : 0;
    return is_read;
}

/* Gives NULL, with no failure, where the dump lacks the value and there is no default. */
static bool value_in(OutputFile *output, const Reading *reading, size_t number, char **found, Error *error) {
    *found = reading->regex && number ? copy_text(output->dumps.items[number - 1].text) : NULL;
    if (!reading->regex &&
        !(parse(output, number, error) && statistics_look_up(&output->statistics, reading->name, found, error)))
        return false;
    if (!*found && reading->otherwise)
        *found = copy_text(reading->otherwise);
    return true;
}

/* A dump without a value, such as one from before the processors were switched, is no rival to the last. */
static bool is_rival(const char *earlier, const char *last) {
    double earlier_number, last_number;
    Error ignored;
    if (!earlier || !parse_statistic(earlier, &earlier_number, &ignored))
        return earlier && (!last || strcmp(earlier, last) != 0);
    return !isnan(earlier_number) &&
           (!last || !parse_statistic(last, &last_number, &ignored) || earlier_number != last_number);
}

static bool has_rival(OutputFile *output, const Reading *reading, const char *last) {
    bool is_found = false;
    for (size_t number = 1; !is_found && number < output->dumps.count; number++) {
        char *earlier;
        is_found = value_in(output, reading, number, &earlier, &(Error){0}) && is_rival(earlier, last);
        free(earlier);
    }
    return is_found;
}

static void show_value(const char *text, Error *error) {
    double number;
    if (parse_statistic(text, &number, &(Error){0}))
        error_append(error, "%.12g", number);
    else
        error_append(error, "'%.40s'", text);
}

static void show_dump(OutputFile *output, const Reading *reading, size_t number, Error *error) {
    size_t line = 1;
    for (size_t i = 0; i < output->dumps.items[number - 1].offset; i++)
        line += output->text[i] == '\n';
    error_append(error, "\n  dump: %zu  (line %zu) ", number, line);
    char *value;
    Error fault;
    if (!value_in(output, reading, number, &value, &fault)) {
        error_append(error, "%.80s", fault.message);
        return;
    }
    error_append(error, "%s", value ? "gives " : "lacks it");
    if (value)
        show_value(value, error);
    free(value);
    const char *const *extents = FORMATS[reading->format].extents;
    for (size_t i = 0; i < COUNT_OF(FORMATS->extents) && extents[i]; i++) {
        const Statistic *extent = statistics_find(&output->statistics, extents[i]);
        if (extent) {
            error_append(error, ", %s ", extent->name);
            show_value(extent->text, error);
        }
    }
}

static void fail_listing_dumps(OutputFile *output, const Reading *reading, Error *error) {
    size_t count = output->dumps.count;
    output->is_ambiguous = true;
    error_set(error,
              "it holds %zu %s, which differ in '%.100s'. Say which one counts, by adding one of these, or 'dump: "
              "last', to each entry that reads this file:",
              count, FORMATS[reading->format].nouns, reading->name);
    for (size_t number = 1; number <= count; number++) {
        if (count > DUMPS_SHOWN && number == DUMPS_SHOWN - 1) {
            error_append(error, "\n  (%zu more)", count - DUMPS_SHOWN);
            number = count - 1;
        }
        show_dump(output, reading, number, error);
    }
}

/* From 1; or 0 if there is none, as when nothing matches. */
static bool choose_dump(const Reading *reading, size_t count, size_t *number, Error *error) {
    long dump = reading->dump == DUMP_UNSAID ? LAST_DUMP : reading->dump;
    *number = !count ? 0 : dump > 0 ? (size_t)dump : count + 1 - (size_t)-dump;
    return !count || (size_t)labs(dump) <= count ||
           FAIL(error, "there is no %s %ld: it holds %zu", FORMATS[reading->format].noun, dump, count);
}

char *read_text(const Reading *reading, const char *path, OutputFile *output, Error *error) {
    char *found;
    size_t number;
    output->is_ambiguous = false;
    if (!load(output, path, error) || !split(output, reading, error) ||
        !choose_dump(reading, output->dumps.count, &number, error) || !value_in(output, reading, number, &found, error))
        return NULL;
    if (reading->dump == DUMP_UNSAID && has_rival(output, reading, found)) {
        fail_listing_dumps(output, reading, error);
        free(found);
        return NULL;
    }
    if (!found && reading->regex)
        error_set(error, "nothing matches '%.200s'", reading->name);
    else if (!found && parse(output, number, error))
        statistics_name_nearest(&output->statistics, reading->name, error);
    return found;
}

bool read_number(const Reading *reading, const char *path, OutputFile *output, double *number, Error *error) {
    char *text = read_text(reading, path, output, error);
    bool is_read = text && parse_statistic(text, number, error);
    free(text);
    return is_read;
}
