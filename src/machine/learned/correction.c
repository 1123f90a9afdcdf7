#include "machine/learned/correction.h"

#include <math.h>
#include <string.h>

static const char *const EVENT_NAMES[TERMS - CAUSE_COUNT] = {
    "any_cycle", "a_uop",    "a_mispredict", "a_taken_branch", "a_store",
    "a_forward", "an_alias", "a_miss",       "a_replay",       "a_squashed_uop",
};

/* A linear model can say anything of a stretch unlike all that it has seen. */
static const double MOST_RATIO = 2;

static const char *term_name(CorrectionTerm term) {
    return term < TERM_CYCLES ? CAUSES[term].name : EVENT_NAMES[term - TERM_CYCLES];
}

void meter_run(StretchMeter *meter, const UopBatch *batch, const BatchHistory *history) {
    traced_core_run(meter->core, batch, history);
    uint32_t counts[TERMS] = {[TERM_UOPS] = batch->count};
    for (uint32_t i = 0; i < batch->count; i++) {
        const Uop *uop = &batch->uops[i];
        const UopHistory *outcome = &history->outcomes[i];
        bool is_load = uop->op == OP_LOAD;
        counts[TERM_MISPREDICTS] += !!(outcome->flags & OUTCOME_EXECUTE_REDIRECT);
        counts[TERM_TAKEN] += !!(uop->flags & UOP_TAKEN);
        counts[TERM_STORES] += uop->op == OP_STORE;
        counts[TERM_FORWARDS] += is_load & (outcome->source_store != 0);
        counts[TERM_ALIASES] += is_load & (outcome->alias_store != outcome->source_store);
        counts[TERM_MISSES] += !!(outcome->flags & OUTCOME_DATA_EVENTS);
    }
    for (CorrectionTerm term = TERM_UOPS; term < TERMS; term++)
        meter->terms.of[term] += counts[term];
}

Terms meter_take(StretchMeter *meter) {
    Terms terms = meter->terms;
    CoreCounts counts = meter->core->model->counts(meter->core->core);
    PathCounts path = critical_path_take(meter->core->path, counts.cycles);
    for (PathCause cause = 0; cause < CAUSE_COUNT; cause++)
        terms.of[cause] = (double)path.cycles[cause];
    terms.of[TERM_CYCLES] = (double)(counts.cycles - meter->before.cycles);
    terms.of[TERM_REPLAYS] = (double)(counts.replays - meter->before.replays);
    terms.of[TERM_SQUASHED] = (double)(counts.squashed - meter->before.squashed);
    *meter = (StretchMeter){meter->core, .before = counts};
    return terms;
}

double correction_ratio(const Correction *correction, const Terms *terms) {
    double added = 0;
    for (CorrectionTerm term = 0; term < TERMS; term++)
        added += correction->slopes.of[term] * terms->of[term];
    return fmax(1 / MOST_RATIO, fmin(MOST_RATIO, 1 + added / fmax(1, terms->of[TERM_CYCLES])));
}

json_t *correction_to_json(const Correction *correction) {
    json_t *object = json_object();
    for (CorrectionTerm term = 0; term < TERMS; term++)
        if (correction->slopes.of[term] != 0)
            json_object_set_new(object, term_name(term), json_real(correction->slopes.of[term]));
    return object;
}

bool correction_from_json(Correction *correction, json_t *object, Error *error) {
    const char *name;
    const json_t *value;
    json_object_foreach(object, name, value) {
        CorrectionTerm term = 0;
        while (term < TERMS && strcmp(name, term_name(term)) != 0)
            term++;
        if (term == TERMS || !json_is_number(value))
            return FAIL(error, "'%s' is not a term with a slope", name);
        correction->slopes.of[term] = json_number_value(value);
    }
    return json_is_object(object) || FAIL(error, "it has no slopes");
}
