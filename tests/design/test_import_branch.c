/* The branch predictors of gem5's and ChampSim's configurations. */
#include "support.h"

#include "branch_support.h"
#include "design/import/branch.h"

#include <string.h>

#define GEM5                                                                                     \
    "unconditional=trained update_delay=2 pc_shift=2 target_shift=2 btb_ways=1 btb_tag_bits=16 " \
    "btb_holds_indirect=false ras_entries=16 indirect_entries=0 "
#define INDIRECT "indirect_entries=512 indirect_history=13 indirect_path=3 "
#define CHAMPSIM                                                                                                    \
    "unconditional=trained pc_shift=0 target_shift=2 decode_predicts=true btb_entries=8192 btb_ways=8 "             \
    "btb_identifies=true ras_entries=64 ras_wraps=false indirect_entries=4096 indirect_ways=1 indirect_tag_bits=0 " \
    "indirect_history=12 indirect_conditional=true indirect_path=0 "

/* `note` is part of the only note, or NULL if there should be none. */
static void assert_imported(CoreImport *import, const char *settings, const char *note) {
    assert_false(import->has_failed);
    Config expected = *import->config;
    expected.branch = branch_config_of(settings);
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        char found[SETTING_TEXT];
        char wanted[SETTING_TEXT];
        if (strcmp(config_text(import->config, parameter, found), config_text(&expected, parameter, wanted)) != 0)
            fail_msg("%s is %s, not %s", parameter->key, found, wanted);
    }
    assert_int_equal(import->notes.count, note != NULL);
    for (size_t i = 0; i < import->notes.count; i++) {
        assert_contains(import->notes.items[i], note);
        free(import->notes.items[i]);
    }
    free(import->notes.items);
}

/* The JSON has single quotes for double ones. */
static void assert_gem5(const char *json, const char *settings, const char *note) {
    char *text = copy_text(json);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    json_t *predictor = json_loads(text, 0, NULL);
    assert_non_null(predictor);
    Config config;
    config_init(&config);
    CoreImport import = {.config = &config};
    import_gem5_branch(&import, predictor);
    json_decref(predictor);
    free(text);
    assert_imported(&import, settings, note);
}

static void assert_champsim(const char *predictor, const char *btb, const char *settings, const char *note) {
    Config config;
    config_init(&config);
    CoreImport import = {.config = &config};
    import_champsim_branch(&import, predictor, btb);
    assert_imported(&import, settings, note);
}

TEST(local_bp_is_bimodal_and_its_size_is_in_bits) {
    assert_gem5("{'type': 'LocalBP', 'localPredictorSize': 4096, 'localCtrBits': 4}",
                GEM5 "predictor=bimodal entries=1024 counter_bits=4", NULL);
}

TEST(a_tage_has_lists_as_arrays_or_as_words) {
    assert_gem5("{'type': 'TAGE', 'tage': {'nHistoryTables': 3, 'minHist': 3, 'maxHist': '50',"
                "'logTagTableSizes': [10, 8, 8, 8], 'tagTableTagWidths': '0 7 8 10'}}",
                GEM5 "tables=3 min_history=3 history=50 base_entries=1024 entries=256 min_tag_bits=7 tag_bits=10",
                NULL);
    assert_gem5("{'type': 'TAGE', 'tage': {'nHistoryTables': 2, 'logTagTableSizes': '13 8 9'}}",
                GEM5 "tables=2 entries=384", "different sizes");
}

TEST(usual_sizes_stay_auto_so_that_the_predictor_can_be_changed) {
    assert_gem5("{'type': 'TAGE', 'tage': {'nHistoryTables': 7, 'minHist': 5, 'maxHist': 130,"
                "'logTagTableSizes': '13 9 9 9 9 9 9 9', 'tagTableTagWidths': '0 9 9 10 10 11 11 12'}}",
                GEM5, NULL);
}

TEST(targets_are_objects_of_their_own_and_may_be_left_out) {
    assert_gem5("{'type': 'BiModeBP', 'requiresBTBHit': true, 'ras': {'numEntries': 9},"
                "'btb': {'numEntries': 256, 'tagBits': 12, 'associativity': 2},"
                "'indirectBranchPred': {'indirectSets': 64, 'indirectHashGHR': 'false'}}",
                GEM5 INDIRECT "predictor=bi-mode btb_identifies=true ras_entries=9 btb_entries=256 btb_tag_bits=12 "
                              "btb_ways=2 indirect_entries=128 indirect_history=0",
                NULL);
    assert_gem5("{'type': 'TAGE', 'ras': 'Null', 'indirectBranchPred': null}", GEM5 "ras_entries=0", NULL);
}

TEST(old_versions_keep_every_size_in_the_predictor) {
    assert_gem5("{'type': 'TournamentBP', 'localPredictorSize': 1024, 'globalPredictorSize': 2048,"
                "'choicePredictorSize': 512, 'RASSize': 8, 'BTBEntries': 1024, 'useIndirect': true}",
                GEM5 INDIRECT "predictor=tournament local_history=10 entries=2048 choice_entries=512 ras_entries=8 "
                              "btb_entries=1024",
                NULL);
    assert_gem5("{'type': 'BranchPredictor', 'predType': 'bi-mode', 'choiceCtrBits': 3}", GEM5 "predictor=bi-mode",
                "different widths");
}

TEST(others_get_the_nearest_and_a_note) {
    assert_gem5("{'type': 'LTAGE', 'tage': {'nHistoryTables': 12}}", GEM5 "tables=12", "LTAGE");
    assert_gem5("{'type': 'TAGE_SC_L_64KB'}", GEM5 "predictor=tage-sc-l", "TAGE_SC_L_64KB");
    assert_gem5("{'type': 'MultiperspectivePerceptronTAGE8KB'}", GEM5 "predictor=tage-sc-l entries=256", "TAGE8KB");
    assert_gem5("{'type': 'MultiperspectivePerceptron8KB'}", GEM5 "predictor=perceptron entries=512", "Perceptron8KB");
    assert_gem5("{'type': 'HomeMadeBP'}", GEM5, "HomeMadeBP");
}

TEST(champsim_names_its_modules) {
    assert_champsim("bimodal", "basic_btb", CHAMPSIM "predictor=bimodal entries=16381", NULL);
    assert_champsim("branch/gshare", "", CHAMPSIM "predictor=gshare taken_from=1", NULL);
    assert_champsim("", "", CHAMPSIM "predictor=perceptron hash_upper_pc=false", NULL);
    assert_champsim("hashed_perceptron", "my_btb", CHAMPSIM "predictor=perceptron hash_upper_pc=false", "my_btb");
    assert_champsim("my_tage", "", CHAMPSIM "predictor=tage-sc-l", "my_tage");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(local_bp_is_bimodal_and_its_size_is_in_bits),
        cmocka_unit_test(a_tage_has_lists_as_arrays_or_as_words),
        cmocka_unit_test(usual_sizes_stay_auto_so_that_the_predictor_can_be_changed),
        cmocka_unit_test(targets_are_objects_of_their_own_and_may_be_left_out),
        cmocka_unit_test(old_versions_keep_every_size_in_the_predictor),
        cmocka_unit_test(others_get_the_nearest_and_a_note),
        cmocka_unit_test(champsim_names_its_modules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
