/* ChampSim's region of interest, from its JSON or from a log of any age. Caches of one name add up over the cores. */
#include "base/metrics.h"
#include "study/readers/json.h"
#include "study/readers/statistics.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { NAME_BYTES = 64, LINE_BYTES = 512 };

static const char REGION[] = "Region of Interest Statistics";
static const char BANNER[] = "*** ChampSim";

static double count_of(const Metrics *counts, const char *name) {
    double count = metrics_get(counts, name);
    return isnan(count) ? 0 : count;
}

/* Takes the name over. */
static void add(Metrics *counts, char *name, double more) {
    metrics_set(counts, name, count_of(counts, name) + more);
    free(name);
}

/* The chip's IPC is the sum of its cores', and its cycles the slowest one's. */
static void add_core(Metrics *counts, unsigned core, double instructions, double cycles) {
    add(counts, copy_text("instructions"), instructions);
    metrics_set(counts, "cycles", fmax(count_of(counts, "cycles"), cycles));
    add(counts, copy_text("ipc"), instructions / cycles);
    add(counts, format_text("cpu%u.instructions", core), instructions);
    add(counts, format_text("cpu%u.cycles", core), cycles);
    add(counts, format_text("cpu%u.ipc", core), instructions / cycles);
}

/* "cpu0->cpu0_L1D" is L1D. */
static const char *cache_name(const char *name) {
    for (int length = 0;; name += length, length = 0) {
        sscanf(name, "cpu%*[0-9]%*[-_>]%n", &length);
        if (!length)
            return name;
    }
}

static void add_accesses(Metrics *counts, const char *cache, const char *kind, double hits, double misses) {
    cache = cache_name(cache);
    kind = strcmp(kind, "WRITEBACK") == 0 ? "WRITE" : kind;
    add(counts, format_text("%s.accesses", cache), hits + misses);
    add(counts, format_text("%s.misses", cache), misses);
    add(counts, format_text("%s.%s.accesses", cache, kind), hits + misses);
    add(counts, format_text("%s.%s.misses", cache, kind), misses);
}

static double sum_of(json_t *values) {
    double sum = json_number_value(values);
    const char *key;
    json_t *member;
    json_object_foreach(values, key, member) sum += json_number_value(member);
    for (size_t i = 0; i < json_array_size(values); i++)
        sum += json_number_value(json_array_get(values, i));
    return sum;
}

static void count_region(json_t *region, Metrics *counts) {
    const json_t *cores = json_object_get(region, "cores");
    for (unsigned i = 0; i < json_array_size(cores); i++) {
        const json_t *core = json_array_get(cores, i);
        add_core(counts, i, sum_of(json_object_get(core, "instructions")), sum_of(json_object_get(core, "cycles")));
        add(counts, copy_text("mispredicts"), sum_of(json_object_get(core, "mispredict")));
    }
    const char *name;
    json_t *cache;
    json_object_foreach(region, name, cache) {
        const char *kind;
        json_t *accesses;
        json_object_foreach(cache, kind, accesses) {
            json_t *hits = json_object_get(accesses, "hit");
            if (hits)
                add_accesses(counts, name, kind, sum_of(hits), sum_of(json_object_get(accesses, "miss")));
        }
    }
}

static bool count_json(const char *dump, Metrics *counts, Error *error) {
    json_t *phase = load_lenient_json(dump, error);
    bool is_read = phase;
    count_region(json_object_get(phase, "roi"), counts);
    json_decref(phase);
    return is_read;
}

static double number_after(const char *line, const char *label) {
    const char *at = strstr(line, label);
    return at ? strtod(at + strlen(label), NULL) : NAN;
}

/* A log gives mispredictions only as a rate, in four digits. */
static void count_line(const char *line, Metrics *counts) {
    char first[NAME_BYTES];
    char second[NAME_BYTES];
    char third[NAME_BYTES];
    if (sscanf(line, "%63s %63s %63s", first, second, third) != 3)
        return;
    unsigned core = strtoul(second, NULL, 10);
    if (!strcmp(first, "CPU") && !strcmp(third, "cumulative")) {
        add_core(counts, core, number_after(line, "instructions:"), number_after(line, "cycles:"));
    } else if (!strcmp(first, "CPU") && !strcmp(third, "Branch")) {
        snprintf(first, sizeof first, "cpu%u.instructions", core);
        add(counts, copy_text("mispredicts"), round(number_after(line, "MPKI:") * count_of(counts, first) / 1000));
    } else if (!strncmp(third, "ACCESS:", strlen("ACCESS:")) && strcmp(second, "TOTAL") != 0) {
        add_accesses(counts, first, second, number_after(line, " HIT:"), number_after(line, " MISS:"));
    }
}

static void count_log(const char *dump, Metrics *counts) {
    const char *end = dump + strlen(dump);
    for (const char *at = dump; at < end; at += strcspn(at, "\n") + 1) {
        char line[LINE_BYTES];
        snprintf(line, sizeof line, "%.*s", (int)strcspn(at, "\n"), at);
        if (strstr(line, BANNER) || !strncmp(line, "===", 3))
            break;
        count_line(line, counts);
    }
}

/* Each document is a list of phases. */
static bool split_phases(const char *file, Dumps *dumps, Error *error) {
    Dumps documents = {0};
    bool is_split = split_json(file, &documents, error);
    for (size_t i = 0; is_split && i < documents.count; i++) {
        json_t *phases = load_lenient_json(documents.items[i].text, error);
        for (size_t j = 0; j < json_array_size(phases); j++)
            *ARRAY_ADD(*dumps) =
                (Dump){json_dumps(json_array_get(phases, j), JSON_ENCODE_ANY), documents.items[i].offset};
        json_decref(phases);
    }
    dumps_free(&documents);
    return is_split && (dumps->count || FAIL(error, "it holds no phase"));
}

/* A last run that has only its banner counts, so that the one before is not taken for it. */
bool split_champsim(const char *file, Dumps *dumps, Error *error) {
    if (strstr(file, "\"roi\""))
        return split_phases(file, dumps, error);
    dumps_add_marked(dumps, file, REGION);
    if (!dumps->count)
        return FAIL(error, "it holds no finished run");
    const char *unfinished = strstr(file + dumps->items[dumps->count - 1].offset, BANNER);
    if (unfinished)
        dumps_add(dumps, file, unfinished, unfinished + strlen(BANNER));
    return true;
}

bool read_champsim(const char *dump, size_t number, Statistics *statistics, Error *error) {
    (void)number;
    if (strcmp(dump, BANNER) == 0)
        return FAIL(error, "its last run did not finish");
    Metrics counts = {0};
    bool is_read = true;
    if (strncmp(dump, REGION, strlen(REGION)) == 0)
        count_log(dump, &counts);
    else
        is_read = count_json(dump, &counts, error);
    for (size_t i = 0; i < counts.count; i++)
        statistics_add(statistics, copy_text(counts.items[i].name), format_text("%.17g", counts.items[i].value));
    metrics_free(&counts);
    return is_read;
}
