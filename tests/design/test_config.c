#include "design/config.h"
#include "support.h"

static double quantity(const char *text, Unit unit) {
    double value = -1;
    Error error;
    return parse_quantity(text, unit, &value, &error) ? value : -1;
}

TEST(units_are_read_as_people_type_them) {
    assert_true(quantity("0.3ns", UNIT_HERTZ) == 3.333e9);
    assert_true(quantity("500 ps", UNIT_HERTZ) == 2e9);
    const char *const sizes[] = {"32KiB", "32kB", "32k", "32 kb", "32768", "0x8000", "32_768", "0.03125MiB"};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        assert_true(quantity(sizes[i], UNIT_BYTES) == 32768);
    assert_true(quantity("3.5GHz", UNIT_HERTZ) == 3.5e9);
    assert_true(quantity("2.3", UNIT_HERTZ) == 2.3e9);
    assert_true(quantity("80ns", UNIT_SECONDS) == 80);
    assert_true(quantity("100M", UNIT_COUNT) == 1e8);
    assert_true(quantity("1e9", UNIT_COUNT) == 1e9);
    assert_true(quantity("25.6GB/s", UNIT_BANDWIDTH) == 25.6e9);
    assert_true(quantity("2GiB/s", UNIT_BANDWIDTH) == 0x1p31);
}

TEST(what_is_no_quantity_is_refused) {
    const char *const texts[] = {"", "k", "-1", "nan", "inf", "1e999", "32GHz", "1,024", "3 4"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_true(quantity(texts[i], UNIT_BYTES) == -1);
}

static Config with(const char *key, const char *value) {
    Config config;
    Error error;
    config_init(&config);
    assert_true(config_set(&config, key, value, &error));
    return config;
}

static void assert_refused(const char *key, const char *value, const char *cause) {
    Config config;
    Error error;
    config_init(&config);
    assert_false(config_set(&config, key, value, &error) && config_resolve(&config, &error));
    assert_contains(error.message, cause);
}

TEST(a_bad_setting_says_why) {
    assert_refused("core.robs", "1", "did you mean 'core.rob'");
    assert_refused("rob", "1", "did you mean 'core.rob'");
    assert_refused("core.rob", "0", "core.rob: 0 is outside the range 1 to 16384");
    assert_refused("core.rob", "96.5", "not a whole number");
    assert_refused("core.rob", "auto", "not a value");
    assert_refused("core.kind", "vliw", "out-of-order in-order");
    assert_refused("l1d.line", "48", "not a power of two");
    assert_refused("l2.line", "32", "shorter than l1i.line");
    assert_refused("l1d.size", "128", "less than one set");
    assert_refused("core.int_regs", "32", "at least 34");
    assert_refused("l1d.latency", "9us", "27000 cycles at this clock");
}

TEST(every_value_reads_back_from_its_text) {
    Config config = with("memory.latency", "13.75ns");
    Config copy = with("core.kind", "In_Order");
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        char text[SETTING_TEXT];
        char again[SETTING_TEXT];
        Error error;
        assert_true(config_set_parameter(&copy, parameter, config_text(&config, parameter, text), &error));
        assert_string_equal(config_text(&copy, parameter, again), text);
    }
    assert_int_equal(copy.memory.latency, config.memory.latency);
    assert_int_equal(copy.core.kind, CORE_OUT_OF_ORDER);
}

TEST(width_scales_every_stage_but_those_given_beside_it) {
    Error error;
    Config config = with("core.issue_width", "8");
    config_begin_layer(&config);
    assert_true(config_set(&config, "core.fetch_width", "6", &error) && config_set(&config, "core.width", "2", &error));
    assert_true(config_resolve(&config, &error));
    assert_int_equal(config.core.fetch_width, 6);
    assert_int_equal(config.core.issue_width, 4);
    assert_int_equal(config.core.commit_width, 2);
}

TEST(a_time_becomes_cycles_at_the_final_clock) {
    Error error;
    Config config = with("memory.latency", "80ns");
    assert_true(config_set(&config, "clock", "3.33GHz", &error) && config_resolve(&config, &error));
    assert_int_equal(config.memory.latency, 267);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(units_are_read_as_people_type_them),
        cmocka_unit_test(what_is_no_quantity_is_refused),
        cmocka_unit_test(a_bad_setting_says_why),
        cmocka_unit_test(every_value_reads_back_from_its_text),
        cmocka_unit_test(width_scales_every_stage_but_those_given_beside_it),
        cmocka_unit_test(a_time_becomes_cycles_at_the_final_clock),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
