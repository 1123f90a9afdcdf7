/* Usage: stretch_cycles WORKLOAD LENGTH CORE. Simulates the whole workload, and prints a line for each stretch of
 * LENGTH instructions: its instructions and its cycles. */
#include "design/core_file.h"
#include "machine/machine.h"
#include "require.h"

#include <inttypes.h>
#include <stdio.h>

static uint64_t run_stretch(UopReader *reader, uint64_t length, Machine *machine) {
    static UopBatch batch;
    Error error;
    uint64_t done = 0;
    while (done < length) {
        require(reader_next(reader, length - done, &batch, &error), &error);
        if (!batch.count)
            break;
        machine_run(machine, &batch);
        done += batch.instructions;
    }
    return done;
}

int main(int argc, char **argv) {
    if (argc != 4)
        return 2;
    Error error;
    Workload *workload = workload_open(argv[1], &error);
    require(workload, &error);
    Config config;
    require(config_load(&config, argv[3], &error) && config_resolve(&config, &error), &error);
    Machine *machine = machine_new(&config, workload_info(workload)->isa, &error);
    require(machine, &error);
    UopReader *reader = reader_open(workload, (ReadOptions){.cracking = (Cracking)config.core.cracking}, &error);
    require(reader, &error);
    uint64_t length = strtoull(argv[2], NULL, 10);
    for (uint64_t done; (done = run_stretch(reader, length, machine));)
        printf("%" PRIu64 " %" PRIu64 "\n", done, (uint64_t)machine_take_counts(machine).core.cycles);
    machine_free(machine);
    reader_close(reader);
    workload_close(workload);
    return 0;
}
