#include "machine/cost/predictor_size.h"

#include "machine/history/branch/direction.h"

enum { USUAL_COUNTER_BITS = 2, USEFUL_BITS = 2 };

static Setting given_or(Setting setting, Setting otherwise) {
    return setting == SETTING_AUTO ? otherwise : setting;
}

static void add_tables(PredictorSize *size, Setting tables, Setting entries, Setting bits) {
    size->tables += entries ? tables : 0;
    size->bits += tables * entries * bits;
}

/* A predictor has the tables for which it has default sizes. */
PredictorSize predictor_size(const BranchConfig *config) {
    Error unknown;
    const DirectionPredictor *predictor = direction_predictor_find(config->predictor, &unknown);
    PredictorSize size = {0};
    if (!predictor || predictor == &perfect_predictor)
        return size;
    const PredictorSizes *has = &predictor->defaults;
    PredictorSizes sizes = config->sizes;
    direction_predictor_size(predictor, &sizes);

    Setting counter = given_or(sizes.counter_bits, USUAL_COUNTER_BITS);
    Setting patterns = has->local_history ? (Setting)1 << sizes.local_history : 0;
    Setting tables = has->tables || predictor == &users_predictor ? given_or(sizes.tables, 1) : 1;
    Setting tag = has->tag_bits ? (sizes.min_tag_bits + sizes.tag_bits) / 2 + USEFUL_BITS : 0;
    add_tables(&size, predictor == &bi_mode_predictor ? 2 : tables, given_or(sizes.entries, patterns), counter + tag);
    if (has->base_entries)
        add_tables(&size, 1, sizes.base_entries, USUAL_COUNTER_BITS);
    if (has->local_entries)
        add_tables(&size, 1, sizes.local_entries, sizes.local_history);
    if (predictor == &tournament_predictor)
        add_tables(&size, 1, patterns, counter);
    if (predictor == &tournament_predictor || predictor == &bi_mode_predictor)
        add_tables(&size, 1, given_or(sizes.choice_entries, sizes.entries), counter);
    return size;
}
