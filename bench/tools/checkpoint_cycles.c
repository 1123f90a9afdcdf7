/* Usage: checkpoint_cycles RECORDING [CORE STEP [OPTION=N]...]. Prints each checkpoint's position and instructions.
 * With a core it simulates every STEPth, and prints the instructions measured and their cycles instead. The options are
 * those of SampleOptions. */
#include "base/system/host.h"
#include "design/core_file.h"
#include "require.h"
#include "simulation/sampling/sample.h"

#include <inttypes.h>
#include <string.h>

static SampleOptions read_options(char **words) {
    SampleOptions options = DEFAULT_SAMPLE_OPTIONS;
    uint64_t uses_live_cache = options.uses_live_cache;
    uint64_t is_halved = options.is_halved;
    const struct {
        const char *prefix;
        uint64_t *value;
    } known[] = {{"uses_live_cache=", &uses_live_cache},
                 {"is_halved=", &is_halved},
                 {"primer=", &options.primer},
                 {"predictor_warmup=", &options.predictor_warmup},
                 {"detailed_warmup=", &options.detailed_warmup},
                 {"measured=", &options.measured}};
    for (; *words; words++) {
        size_t i = 0;
        while (i < COUNT_OF(known) && strncmp(*words, known[i].prefix, strlen(known[i].prefix)) != 0)
            i++;
        require(i < COUNT_OF(known), &(Error){.message = "no such option"});
        *known[i].value = strtoull(*words + strlen(known[i].prefix), NULL, 10);
    }
    options.uses_live_cache = uses_live_cache;
    options.is_halved = is_halved;
    return options;
}

static void simulate(const Checkpoints *checkpoints, const char *core, size_t step, SampleOptions options) {
    const CheckpointList *list = checkpoints_list(checkpoints);
    Error error;
    Config config;
    require(config_load(&config, core, &error) && config_resolve(&config, &error), &error);
    Sampler *sampler = sampler_new(checkpoints);
    for (size_t i = 0; i < list->checkpoint_count; i += step) {
        MachineCounts counts;
        require(sampler_run(sampler, &config, i, &options, &counts, &error), &error);
        printf("%" PRIu64 " %" PRIu64 " %" PRIu64 "\n", list->checkpoints[i].position, counts.instructions,
               counts.core.cycles);
    }
    sampler_free(sampler);
}

int main(int argc, char **argv) {
    if (argc != 2 && argc < 4)
        return 2;
    host_prepare_heap();
    Error error;
    Workload *workload = workload_open(argv[1], &error);
    require(workload, &error);
    Checkpoints *checkpoints = checkpoints_open(workload, 1, &error);
    require(checkpoints, &error);
    const CheckpointList *list = checkpoints_list(checkpoints);
    if (argc > 2)
        simulate(checkpoints, argv[2], max_u64(strtoull(argv[3], NULL, 10), 1), read_options(argv + 4));
    for (size_t i = 0; argc == 2 && i < list->checkpoint_count; i++)
        printf("%" PRIu64 " %" PRIu64 "\n", list->checkpoints[i].position, list->checkpoints[i].instructions);
    checkpoints_close(checkpoints);
    workload_close(workload);
    return 0;
}
