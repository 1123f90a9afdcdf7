#include "support.h"

#include "design/core_file.h"
#include "design/presets.h"

TEST(every_preset_loads_and_resolves) {
    for (const Preset *preset = PRESETS; preset->name; preset++) {
        Config config;
        Error error;
        if (!config_load(&config, preset->name, &error) || !config_resolve(&config, &error))
            fail_msg("%s: %s", preset->name, error.message);
    }
}

TEST(an_unknown_preset_names_the_nearest) {
    Config config;
    Error error;
    assert_false(config_load(&config, "defualt", &error));
    assert_contains(error.message, "did you mean 'default'?");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_preset_loads_and_resolves),
        cmocka_unit_test(an_unknown_preset_names_the_nearest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
