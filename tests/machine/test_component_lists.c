/* Each kind of component has one list, which must agree with the choices of its parameters. */
#include "support.h"

#include "design/parameters/parameter.h"
#include "machine/history/branch/direction.h"
#include "machine/history/cache/replacement.h"
#include "machine/history/prefetch/prefetcher.h"

#include <stdio.h>
#include <string.h>

static void assert_choices(const char *key_ending, const char *choices) {
    int found = 0;
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        const char *dot = strrchr(parameter->key, '.');
        if (dot && strcmp(dot, key_ending) == 0) {
            assert_string_equal(parameter->choices, choices);
            found++;
        }
    }
    assert_true(found > 0);
}

TEST(predictors_agree) {
    char names[256] = "";
    const DirectionPredictor *predictor;
    for (size_t i = 0; (predictor = direction_predictor_at(i)); i++)
        sprintf(strchr(names, '\0'), " %s", predictor->name);
    assert_choices(".predictor", &names[1]);
}

TEST(replacement_policies_agree) {
#define POLICY_WORD(name) " " #name
    assert_choices(".replacement", &EACH_REPLACEMENT(POLICY_WORD)[1]);
}

TEST(prefetchers_agree) {
#define PREFETCHER_WORD(name, text) " " text
    assert_choices(".prefetcher", "none" EACH_PREFETCHER(PREFETCHER_WORD));
}

TEST(a_name_in_no_list_is_an_error) {
    Error error;
    assert_null(direction_predictor_find("oracle", &error));
    assert_contains(error.message, "no branch predictor called 'oracle'");
    assert_null(replacement_find("oracle", &error));
    assert_contains(error.message, "no replacement policy called 'oracle'");
    assert_null(prefetcher_find("oracle", &error));
    assert_contains(error.message, "no prefetcher called 'oracle'");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(predictors_agree),
        cmocka_unit_test(replacement_policies_agree),
        cmocka_unit_test(prefetchers_agree),
        cmocka_unit_test(a_name_in_no_list_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
