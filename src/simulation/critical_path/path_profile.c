#include "simulation/critical_path/path_profile.h"

#include "base/hash.h"
#include "base/math/random.h"
#include "base/math/statistics.h"
#include "simulation/sampling/population.h"
#include "simulation/sampling/sample.h"
#include "simulation/sampling/source.h"

#include <assert.h>
#include <math.h>

enum { FEWEST_SAMPLES = 50 };

/* A row's weighted cycles over the samples: alone, squared, and times those of all rows. */
typedef struct {
    double sum, squares, products;
    double causes[CAUSE_COUNT];
} RowSums;

typedef struct {
    PathProfile *profile;
    ARRAY(RowSums) rows;
    double sum, squares;
} Sums;

static uint64_t place_key(CodePlace place, Grain grain) {
    uint64_t address = grain == GRAIN_INSTRUCTION ? place.address : place.function ? place.function->address + 1 : 0;
    return hash_mix(hash_mix((uintptr_t)place.path) + address);
}

static size_t find_row(PathProfile *profile, uint64_t pc) {
    CodePlace place = symbols_find(profile->symbols, pc);
    uint64_t key = place_key(place, profile->grain);
    if (!map_get(&profile->row_of_place, key)) {
        *ARRAY_ADD(profile->rows) = (ProfileRow){.place = place, .margin = NAN};
        map_put(&profile->row_of_place, key, profile->rows.count);
    }
    size_t number = map_get(&profile->row_of_place, key);
    map_put(&profile->row_of_pc, pc, number);
    return number;
}

static void charge(void *context, uint64_t pc, PathCause cause, uint64_t cycles) {
    PathProfile *profile = context;
    size_t number = map_get(&profile->row_of_pc, pc) ?: find_row(profile, pc);
    ProfileRow *row = &profile->rows.items[number - 1];
    row->counts.cycles[cause] += cycles;
    row->cycles += cycles;
}

/* Moves the rows' counts into the sums. */
static void add_sample(Sums *sums, double weight, uint64_t cycles) {
    double total = weight * (double)cycles;
    sums->sum += total;
    sums->squares += total * total;
    ARRAY_RESERVE(sums->rows, sums->profile->rows.count);
    for (size_t i = 0; i < sums->profile->rows.count; i++) {
        ProfileRow *row = &sums->profile->rows.items[i];
        RowSums *own = &sums->rows.items[i];
        double value = weight * (double)row->cycles;
        own->sum += value;
        own->squares += value * value;
        own->products += value * total;
        for (PathCause cause = 0; row->cycles && cause < CAUSE_COUNT; cause++)
            own->causes[cause] += weight * (double)row->counts.cycles[cause];
        if (row->cycles)
            *row = (ProfileRow){.place = row->place};
    }
}

/* A row's share is a ratio of two sums over the samples, and has the variance of such an estimator. */
static void estimate_rows(const Sums *sums, double cycles, double confidence) {
    PathProfile *profile = sums->profile;
    double samples = (double)profile->samples;
    for (size_t i = 0; i < profile->rows.count; i++) {
        ProfileRow *row = &profile->rows.items[i];
        assert(i < sums->rows.capacity && sums->rows.items);
        const RowSums *own = &sums->rows.items[i];
        double share = own->sum / sums->sum;
        double residuals = fmax(own->squares - 2 * share * own->products + share * share * sums->squares, 0);
        double variance = residuals * samples / (samples - 1) / (sums->sum * sums->sum);
        row->margin = cycles * student_margin(variance, samples - 1, confidence);
        row->cycles = (uint64_t)ceil(cycles * share);
        for (PathCause cause = 0; cause < CAUSE_COUNT; cause++)
            row->counts.cycles[cause] = (uint64_t)ceil(cycles * own->causes[cause] / sums->sum);
    }
}

static bool take_samples(Sums *sums, const Checkpoints *checkpoints, const Population *population, Question question,
                         uint64_t seed, Error *error) {
    PathProfile *profile = sums->profile;
    SampleOptions options = DEFAULT_SAMPLE_OPTIONS;
    options.watcher = &(PathWatcher){.charge = charge, .context = profile};
    Sampler *sampler = sampler_new(checkpoints);
    Answer progress = answer_unknown(STAGE_SAMPLING);
    bool is_done = true;
    for (size_t i = 0; is_done && i < profile->samples; i++) {
        size_t member = shuffled(i, population->count, seed);
        MachineCounts counts;
        is_done = sampler_run(sampler, question.design, population->first + member, &options, &counts, error);
        if (is_done)
            add_sample(sums, population->shares[member] / (double)counts.instructions, counts.core.cycles);
        progress.fraction = (double)(i + 1) / (double)profile->samples;
        question.observer.report(question.observer.context, &progress);
    }
    sampler_free(sampler);
    return is_done;
}

/* The answer's own samples are weighted by its estimator, so the profile takes a plain random sample of its own. */
static bool profile_samples(Simulation *simulation, Question question, const Answer *answer, PathProfile *profile,
                            Error *error) {
    const SimulationSettings *settings = simulation_settings(simulation);
    Checkpoints *checkpoints = checkpoints_of_window(simulation_workload(simulation), settings, error);
    if (!checkpoints)
        return false;
    Population population = {0};
    Sums sums = {.profile = profile};
    bool is_done = population_init(&population, checkpoints_list(checkpoints), settings->window, error);
    profile->samples = min_u64(population.count, max_u64(FEWEST_SAMPLES, answer->samples));
    is_done = is_done && take_samples(&sums, checkpoints, &population, question, settings->seed, error);
    if (is_done)
        estimate_rows(&sums, metrics_get(&answer->metrics, "cycles"), settings->confidence);
    free(sums.rows.items);
    population_free(&population);
    checkpoints_close(checkpoints);
    return is_done;
}

static bool report_whole(void *context, double fraction) {
    const Observer *observer = context;
    Answer progress = answer_unknown(STAGE_SIMULATING);
    progress.fraction = fraction;
    return observer->report(observer->context, &progress);
}

static bool profile_whole(Simulation *simulation, Question question, Answer *answer, PathProfile *profile,
                          Error *error) {
    Progress progress = {.report = report_whole, .context = &question.observer};
    PathWatcher watcher = {.charge = charge, .context = profile};
    answer_free(answer);
    *answer = answer_unknown(STAGE_EXACT);
    bool is_done =
        simulate_watched(simulation_workload(simulation), question.design, simulation_settings(simulation)->window,
                         progress, &watcher, &answer->metrics, error);
    answer->cpi = estimate_within(metrics_get(&answer->metrics, "cpi"), 0);
    return is_done;
}

static int larger_first(const void *first, const void *second) {
    const ProfileRow *a = first;
    const ProfileRow *b = second;
    if (a->cycles != b->cycles)
        return a->cycles > b->cycles ? -1 : 1;
    return (a->place.address > b->place.address) - (a->place.address < b->place.address);
}

static void finish_rows(PathProfile *profile, uint64_t cycles) {
    ProfileRow *rows = profile->rows.items;
    uint64_t *totals = allocate(profile->rows.count + 1, sizeof *totals);
    for (size_t i = 0; i < profile->rows.count; i++)
        totals[i] = rows[i].cycles;
    apportion(totals, profile->rows.count, cycles);
    for (size_t i = 0; i < profile->rows.count; i++) {
        rows[i].cycles = totals[i];
        apportion(rows[i].counts.cycles, CAUSE_COUNT, totals[i]);
    }
    free(totals);
    if (rows)
        qsort(rows, profile->rows.count, sizeof *rows, larger_first);
}

bool profile_path(Simulation *simulation, Question question, Answer *answer, PathProfile *profile, Error *error) {
    *answer = answer_unknown(STAGE_EXACT);
    if (simulation_settings(simulation)->sampling != SAMPLING_WHOLE &&
        !simulation_run(simulation, question, answer, error))
        return false;
    if (!(answer->stage == STAGE_EXACT ? profile_whole(simulation, question, answer, profile, error)
                                       : profile_samples(simulation, question, answer, profile, error)))
        return false;
    finish_rows(profile, (uint64_t)metrics_get(&answer->metrics, "cycles"));
    return true;
}

void path_profile_free(PathProfile *profile) {
    free(profile->rows.items);
    map_free(&profile->row_of_pc);
    map_free(&profile->row_of_place);
}
