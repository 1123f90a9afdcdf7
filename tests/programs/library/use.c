/* Checks libcorecast's refusals and warnings on a trace (argv[2]), and prints every metric of a recording (argv[1]). */
#include <corecast/corecast.h>

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static int warnings;

static void count_warning(const char *message) {
    warnings += strstr(message, "a.trace") != NULL;
}

static void check_refusals(const char *const *trace) {
    CorecastError error;
    assert(!corecast_design_open("hasswell", &error) && strstr(error.message, "haswell"));
    assert(!corecast_simulation_open(trace, 0, NULL, NULL));
    assert(!corecast_simulation_open(trace, 1, &(CorecastOptions){.sampling = "some"}, &error));
    assert(!corecast_simulation_open(trace, 1, &(CorecastOptions){.error = 2}, &error));
    assert(!corecast_simulation_open(trace, 1, &(CorecastOptions){.reserved = {[7] = 1}}, &error));

    CorecastDesign *design = corecast_design_open(NULL, NULL);
    CorecastSimulation *simulation = corecast_simulation_open(trace, 1, &(CorecastOptions){.instructions = 9999}, NULL);
    assert(!corecast_design_set(design, "core.rob", "-1", &error) && strstr(error.message, "core.rob"));
    corecast_on_warning(count_warning);
    CorecastResult *result = corecast_simulate(simulation, design, NULL);
    assert(warnings == 1 && corecast_result_value(result, "instructions") == 2000);
    assert(isnan(corecast_result_value(result, "absent")) && isnan(corecast_result_margin(result, "absent")));
    assert(corecast_design_set(design, "l2.size", "64", NULL) && !corecast_simulate(simulation, design, &error));
    corecast_result_free(result);
    corecast_simulation_close(simulation);
    corecast_design_close(design);
}

static double area_with(const char *const *trace, const char *const settings[4]) {
    CorecastDesign *design = corecast_design_open("golden-cove", NULL);
    assert(corecast_design_set(design, settings[0], settings[1], NULL));
    assert(corecast_design_set(design, settings[2], settings[3], NULL));
    CorecastSimulation *simulation = corecast_simulation_open(trace, 1, NULL, NULL);
    CorecastResult *result = corecast_simulate(simulation, design, NULL);
    double area = corecast_result_value(result, "area_mm2");
    corecast_result_free(result);
    corecast_simulation_close(simulation);
    corecast_design_close(design);
    return area;
}

static void check_order_of_widths(const char *const *trace) {
    assert(area_with(trace, (const char *[]){"core.issue_width", "5", "core.width", "8"}) ==
           area_with(trace, (const char *[]){"core.width", "8", "core.issue_width", "5"}));
    assert(area_with(trace, (const char *[]){"core.width", "1", "core.width", "6"}) ==
           area_with(trace, (const char *[]){"core.rob", "512", "core.rob", "512"}));
}

int main(int argc, char **argv) {
    assert(argc == 3);
    const char *const *paths = (const char *const *)argv + 1;
    check_refusals(paths + 1);
    check_order_of_widths(paths + 1);
    CorecastDesign *design = corecast_design_open(NULL, NULL);
    assert(corecast_design_set(design, "clock", "2.5GHz", NULL));
    CorecastOptions options = {.error = 0.05, .critical_path = 1};
    CorecastResult *result = corecast_simulate(corecast_simulation_open(paths, 1, &options, NULL), design, NULL);
    const char *name;
    for (size_t i = 0; (name = corecast_result_name(result, i)); i++)
        printf("%s %.17g %.17g\n", name, corecast_result_value(result, name), corecast_result_margin(result, name));
    return 0;
}
