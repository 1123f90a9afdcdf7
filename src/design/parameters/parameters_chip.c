#include "design/cause.h"
#include "design/config.h"

#define LITTLE_QUEUE(name, most, help) COUNT("little." #name, chip.little.name, 1, most, "auto", help)
#define LITTLE_CACHE(name, help) NUMBER("little." #name, chip.little.name, UNIT_BYTES, 16, 1LL << 32, "auto", help)

static const Parameter CHIP[] = {
    CHOICE("smt.fetch", chip.smt_fetch, "icount round-robin", "icount",
           "Which of a core's threads goes next: the one with fewest µops waiting to issue, or each in turn"),
    CHOICE("smt.queues", chip.smt_queues, "partitioned shared", "partitioned",
           "Whether running threads get equal parts of the ROB, queues and registers, or take what is free"),
    COUNT("chip.banks", chip.banks, 1, 256, "auto",
          "Banks of the last cache, which the cores share; auto is one for each core",
          .relieves = PATH(CACHE_BANDWIDTH)),
    DELAY("coherence.latency", chip.coherence_latency, 1, 100000, "auto",
          "Added where another core must give up or pass on a line; auto is a hit in the shared cache",
          .relieves = PATH(COHERENCE)),
    DELAY("os.timeslice", chip.timeslice, 100, 1000000000, "1ms",
          "How long a thread keeps a hardware thread that another is waiting for"),
    COUNT("workload.copies", chip.copies, 0, MOST_CORES *MOST_SMT, "1",
          "Copies of each workload that run at once; 0 for as many as the hardware threads hold"),
    COUNT("little.cores", chip.little.cores, 0, MOST_CORES - 1, "0",
          "How many of the cores are of a second kind, which differs as the next ten say"),
    CHOICE("little.kind", chip.little.kind, "out-of-order in-order", "in-order", "Its core.kind"),
    COUNT("little.smt", chip.little.smt, 1, MOST_SMT, "1", "Its core.smt"),
    COUNT("little.width", chip.little.width, 1, MAX_WIDTH, "2", "Its core.width, from which its units follow"),
    LITTLE_QUEUE(rob, MAX_WINDOW, "Its core.rob; auto is the first kind's, in proportion to the widths"),
    LITTLE_QUEUE(iq, MAX_WINDOW, "Its core.iq; auto likewise"),
    LITTLE_QUEUE(lq, MAX_WINDOW, "Its core.lq; auto likewise"),
    LITTLE_QUEUE(sq, MAX_STORE_QUEUE, "Its core.sq; auto likewise"),
    LITTLE_CACHE(l1i_size, "Its l1i.size; auto is the first kind's"),
    LITTLE_CACHE(l1d_size, "Its l1d.size; auto likewise"),
    LITTLE_CACHE(l2_size, "Its l2.size, where an L3 is the shared cache; auto likewise"),
};

const ParameterGroup CHIP_PARAMETERS = {"Several cores and threads", CHIP, COUNT_OF(CHIP)};
