/* Usage: stretch_cycles WORKLOAD LENGTH DESIGN... Simulates the whole workload, and prints a line for each stretch of
 * LENGTH instructions: its instructions and its cycles on each design. */
#include "named_designs.h"
#include "simulation/groups/design_group.h"

#include <inttypes.h>

static uint64_t run_stretch(UopReader *reader, uint64_t length, DesignGroup *group, GroupBatch *batch) {
    Error error;
    uint64_t done = 0;
    while (done < length) {
        require(reader_next(reader, length - done, &batch->uops, &error), &error);
        if (!batch->uops.count)
            break;
        group_prepare(group, batch);
        group_time(group, batch);
        done += batch->uops.instructions;
    }
    return done;
}

int main(int argc, char **argv) {
    if (argc < 4)
        return 2;
    Error error;
    Workload *workload = workload_open(argv[1], &error);
    require(workload, &error);
    DesignList designs = named_designs(argv + 3, argc - 3);
    DesignGroup *group = group_new(&designs, (GroupStart){.isa = workload_info(workload)->isa}, &error);
    require(group, &error);
    ReadOptions options = {.cracking = (Cracking)designs.items[0]->core.cracking};
    UopReader *reader = reader_open(workload, options, &error);
    require(reader, &error);
    uint64_t length = strtoull(argv[2], NULL, 10);
    static GroupBatch batch;
    for (uint64_t done; (done = run_stretch(reader, length, group, &batch));) {
        MachineCounts counts[MOST_GROUP_DESIGNS];
        group_take_counts(group, counts);
        printf("%" PRIu64, done);
        for (size_t i = 0; i < designs.count; i++)
            printf(" %" PRIu64, (uint64_t)counts[i].core.cycles);
        printf("\n");
    }
    group_batch_free(&batch);
    group_free(group);
    reader_close(reader);
    workload_close(workload);
    return 0;
}
