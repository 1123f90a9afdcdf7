#include "design/import/branch.h"

#include <math.h>
#include <string.h>

/* gem5 trains at commit, which even for a mispredicted branch comes a few cycles after fetch has started again. */
enum { GEM5_UPDATE_DELAY = 2 };

/* A size that the predictor has anyway stays "auto", so that --set branch.predictor can still change to another. */
static void set_size(CoreImport *import, const char *name, double value, double usual) {
    if (value != usual)
        import_set_in(import, "branch", name, value);
}

static void copy_size(CoreImport *import, const char *name, const json_t *object, const char *key, double usual) {
    set_size(import, name, import_number(import, object, key, usual), usual);
}

static void import_counter_bits(CoreImport *import, const json_t *predictor) {
    double bits = import_number(import, predictor, "globalCtrBits", 2);
    set_size(import, "counter_bits", bits, 2);
    if (import_number(import, predictor, "choiceCtrBits", bits) != bits ||
        import_number(import, predictor, "localCtrBits", bits) != bits)
        import_note(import, "branch counters of different widths: all have %g bits", bits);
}

static void import_global_tables(CoreImport *import, const json_t *predictor) {
    double entries = import_number(import, predictor, "globalPredictorSize", 8192);
    set_size(import, "entries", entries, 8192);
    copy_size(import, "choice_entries", predictor, "choicePredictorSize", entries);
    import_counter_bits(import, predictor);
}

static void import_tournament(CoreImport *import, const json_t *predictor) {
    import_set(import, "branch.predictor", "tournament");
    import_global_tables(import, predictor);
    copy_size(import, "local_entries", predictor, "localHistoryTableSize", 2048);
    set_size(import, "local_history", ceil(log2(import_number(import, predictor, "localPredictorSize", 2048))), 11);
}

/* Its size is in bits, and despite its name it keeps no history. */
static void import_local(CoreImport *import, const json_t *predictor) {
    double bits = import_number(import, predictor, "localCtrBits", 2);
    import_set(import, "branch.predictor", "bimodal");
    set_size(import, "counter_bits", bits, 2);
    import_set_number(import, "branch.entries",
                      floor(import_number(import, predictor, "localPredictorSize", 2048) / bits));
}

typedef struct {
    double values[64];
    size_t count;
} NumberList;

/* A list of numbers is an array in config.json, and words in config.ini. */
static NumberList read_list(const json_t *object, const char *key) {
    NumberList list = {0};
    const json_t *value = json_object_get(object, key);
    for (; list.count < min_u64(json_array_size(value), COUNT_OF(list.values)); list.count++)
        list.values[list.count] = json_number_value(json_array_get(value, list.count));
    const char *text = json_is_string(value) ? json_string_value(value) : "";
    for (char *end; list.count < COUNT_OF(list.values); text = end, list.count++) {
        list.values[list.count] = strtod(text, &end);
        if (end == text)
            break;
    }
    return list;
}

/* Each list begins with the base table. */
static void import_tage_tables(CoreImport *import, const json_t *tage) {
    NumberList log_sizes = read_list(tage, "logTagTableSizes");
    NumberList tags = read_list(tage, "tagTableTagWidths");
    if (tags.count > 1) {
        set_size(import, "min_tag_bits", fmin(tags.values[1], 15), 9);
        set_size(import, "tag_bits", fmin(tags.values[tags.count - 1], 15), 12);
    }
    if (log_sizes.count < 2)
        return;
    double total = 0;
    for (size_t table = 1; table < log_sizes.count; table++) {
        total += exp2(log_sizes.values[table]);
        if (log_sizes.values[table] != log_sizes.values[1])
            import_note(import, "TAGE tables of different sizes: each has their mean");
    }
    set_size(import, "base_entries", exp2(log_sizes.values[0]), 8192);
    set_size(import, "entries", round(total / (double)(log_sizes.count - 1)), 512);
}

static void import_tage(CoreImport *import, const json_t *predictor) {
    const json_t *child = import_child(import, predictor, "tage");
    const json_t *tage = child ? child : predictor;
    import_set(import, "branch.predictor", "tage");
    copy_size(import, "tables", tage, "nHistoryTables", 7);
    copy_size(import, "min_history", tage, "minHist", 5);
    copy_size(import, "history", tage, "maxHist", 130);
    copy_size(import, "counter_bits", tage, "tagTableCounterBits", 3);
    import_tage_tables(import, tage);
    if (import_type_has(predictor, "LTAGE"))
        import_note(import, "the loop predictor of LTAGE: its TAGE runs alone");
}

/* gem5's larger predictors come in sizes of 8 and 64 KiB. The defaults here are of about 64. */
static void import_nearest(CoreImport *import, const json_t *predictor, const char *nearest, double entries_in_8_kib) {
    import_set(import, "branch.predictor", "%s", nearest);
    if (import_type_has(predictor, "8KB"))
        import_set_number(import, "branch.entries", entries_in_8_kib);
    import_note(import, "the branch predictor %.80s: %s stands in for it", import_text(predictor, "type"), nearest);
}

static void import_direction(CoreImport *import, const json_t *predictor) {
    /* Before 2015 there was one type, and predType said which predictor it was. */
    const char *old_type = import_text(predictor, "predType");
    if (import_type_has(predictor, "Tournament") || strcmp(old_type, "tournament") == 0) {
        import_tournament(import, predictor);
    } else if (import_type_has(predictor, "LocalBP") || strcmp(old_type, "local") == 0) {
        import_local(import, predictor);
    } else if (import_type_has(predictor, "BiMode") || strcmp(old_type, "bi-mode") == 0) {
        import_set(import, "branch.predictor", "bi-mode");
        import_global_tables(import, predictor);
    } else if (import_type_has(predictor, "TAGE_SC_L") || import_type_has(predictor, "PerceptronTAGE")) {
        import_nearest(import, predictor, "tage-sc-l", 256);
    } else if (import_type_has(predictor, "TAGE")) {
        import_tage(import, predictor);
    } else if (import_type_has(predictor, "Perceptron")) {
        import_nearest(import, predictor, "perceptron", 512);
    } else {
        import_nearest(import, predictor, "tage", 512);
    }
}

/* Before version 23.1 the sizes of the BTB and the return stack were the predictor's own. */
static void import_btb_and_stack(CoreImport *import, const json_t *predictor) {
    const json_t *btb = import_child(import, predictor, "btb");
    const json_t *stack = import_child(import, predictor, "ras");
    double old_entries = import_number(import, predictor, "BTBEntries", 4096);
    double old_tag_bits = import_number(import, predictor, "BTBTagSize", 16);
    double old_stack = import_number(import, predictor, "RASSize", json_object_get(predictor, "ras") ? 0 : 16);
    import_set_number(import, "branch.btb_entries", import_number(import, btb, "numEntries", old_entries));
    import_set_number(import, "branch.btb_ways", import_number(import, btb, "associativity", 1));
    import_set_number(import, "branch.btb_tag_bits", fmin(import_number(import, btb, "tagBits", old_tag_bits), 31));
    import_set_number(import, "branch.btb_identifies", import_number(import, predictor, "requiresBTBHit", 0));
    import_set(import, "branch.btb_holds_indirect", "false");
    import_set_number(import, "branch.ras_entries", import_number(import, stack, "numEntries", old_stack));
}

/* At first there was none, and then for a while its sizes were the predictor's own. */
static void import_indirect(CoreImport *import, const json_t *predictor) {
    const json_t *indirect = import_child(import, predictor, "indirectBranchPred");
    if (!indirect && import_number(import, predictor, "useIndirect", 0))
        indirect = predictor;
    if (!indirect) {
        import_set(import, "branch.indirect_entries", "0");
        return;
    }
    double ways = import_number(import, indirect, "indirectWays", 2);
    double history = import_number(import, indirect, "indirectGHRBits", 13);
    double path = import_number(import, indirect, "indirectPathLength", 3);
    import_set_number(import, "branch.indirect_entries", ways * import_number(import, indirect, "indirectSets", 256));
    import_set_number(import, "branch.indirect_ways", ways);
    import_set_number(import, "branch.indirect_tag_bits",
                      fmin(import_number(import, indirect, "indirectTagSize", 16), 31));
    import_set_number(import, "branch.indirect_history",
                      history * import_number(import, indirect, "indirectHashGHR", 1));
    import_set_number(import, "branch.indirect_path", path * import_number(import, indirect, "indirectHashTargets", 1));
    import_set(import, "branch.indirect_conditional", "false");
}

void import_gem5_branch(CoreImport *import, const json_t *predictor) {
    if (!predictor) {
        import_note(import, "a processor with no branch predictor: it is given the default one");
        return;
    }
    const json_t *direction = import_child(import, predictor, "conditionalBranchPred");
    import_direction(import, direction ? direction : predictor);
    import_btb_and_stack(import, predictor);
    import_indirect(import, predictor);
    double shift = import_number(import, predictor, "instShiftAmt", 2);
    import_set_number(import, "branch.pc_shift", shift);
    import_set_number(import, "branch.target_shift",
                      import_number(import, import_child(import, predictor, "btb"), "instShiftAmt", shift));
    import_set(import, "branch.unconditional", "trained");
    import_set_number(import, "branch.update_delay", GEM5_UPDATE_DELAY);
}

static void import_champsim_direction(CoreImport *import, const char *name) {
    if (strcasecmp(name, "bimodal") == 0) {
        import_set(import, "branch.predictor", "bimodal");
        import_set(import, "branch.entries", "16381");
    } else if (strcasecmp(name, "gshare") == 0) {
        import_set(import, "branch.predictor", "gshare");
        import_set(import, "branch.taken_from", "1");
    } else if (!*name || strcasecmp(name, "hashed_perceptron") == 0) {
        import_set(import, "branch.predictor", "perceptron");
        import_set(import, "branch.hash_upper_pc", "false");
    } else {
        const char *nearest = strcasestr(name, "tage") ? "tage-sc-l" : "perceptron";
        import_set(import, "branch.predictor", "%s", nearest);
        import_note(import, "the branch predictor %.80s: %s stands in for it", name,
                    strcasestr(name, "tage") ? nearest : "the hashed perceptron");
    }
}

/* A module may be given as the path of its folder. */
static const char *module_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash && slash[1] ? slash + 1 : path;
}

void import_champsim_branch(CoreImport *import, const char *predictor, const char *btb) {
    static const char *const BASIC_BTB[][2] = {
        {"branch.unconditional", "trained"}, {"branch.pc_shift", "0"},
        {"branch.target_shift", "2"},        {"branch.decode_predicts", "true"},
        {"branch.btb_entries", "8192"},      {"branch.btb_ways", "8"},
        {"branch.btb_identifies", "true"},   {"branch.ras_entries", "64"},
        {"branch.ras_wraps", "false"},       {"branch.indirect_entries", "4096"},
        {"branch.indirect_ways", "1"},       {"branch.indirect_tag_bits", "0"},
        {"branch.indirect_history", "12"},   {"branch.indirect_conditional", "true"},
        {"branch.indirect_path", "0"},
    };
    import_champsim_direction(import, module_name(predictor));
    for (size_t i = 0; i < COUNT_OF(BASIC_BTB); i++)
        import_set(import, BASIC_BTB[i][0], "%s", BASIC_BTB[i][1]);
    if (*btb && strcasecmp(module_name(btb), "basic_btb") != 0)
        import_note(import, "the BTB %.80s: basic_btb stands in for it", btb);
}
