/* Usage: checkpoint_cycles RECORDING [DESIGN COUNT [OPTION=N]...]. Prints each segment's position and instructions.
 * With a design it simulates COUNT evenly spaced checkpoints, and prints their positions, the instructions measured and
 * their cycles instead. The options are those of SampleOptions. */
#include "base/system/host.h"
#include "named_designs.h"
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

static void simulate(const Checkpoints *checkpoints, char *design, size_t count, SampleOptions options) {
    const CheckpointList *list = checkpoints_list(checkpoints);
    Error error;
    const Config *config = named_designs(&design, 1).items[0];
    Sampler *sampler = sampler_new(checkpoints);
    count = min_u64(count, list->checkpoint_count);
    for (size_t done = 0; done < count; done++) {
        size_t i = (2 * done + 1) * list->checkpoint_count / (2 * count);
        MachineCounts counts;
        require(sampler_run(sampler, config, i, &options, &counts, &error), &error);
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
    for (size_t i = 0; argc == 2 && i < list->segment_count; i++)
        printf("%" PRIu64 " %" PRIu64 "\n", list->segments[i].position, list->segments[i].instructions);
    checkpoints_close(checkpoints);
    workload_close(workload);
    return 0;
}
