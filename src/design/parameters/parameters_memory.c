#include "design/cause.h"
#include "design/config.h"

#define REPLACEMENTS "lru plru random srrip drrip ship"
#define PREFETCHERS "none next-line stride stream"

/* Which cache is the last is not known here, so both that can be relieve main memory. */
#define MISSES(level) \
    (CAUSE_BIT(CAUSE_L1I_MISSES + (level)) | ((level) >= LEVEL_L2 ? PATH(MEMORY_LATENCY) | PATH(MEMORY_BANDWIDTH) : 0))
#define LOOKUPS_LEVEL_L1I (PATH(MISPREDICTS) | PATH(DECODE_REDIRECTS))
#define LOOKUPS_LEVEL_L1D PATH(L1D_LATENCY)
#define LOOKUPS_LEVEL_L2 (PATH(L1I_MISSES) | PATH(L1D_MISSES))
#define LOOKUPS_LEVEL_L3 PATH(L2_MISSES)

/* clang-format off */
#define CACHE(name, level, least_size, size_text, ways_text, line_text, latency_text, mshrs_text, size_help) \
    NUMBER(name ".size", caches[level].size, UNIT_BYTES, least_size, 1LL << 32, size_text, size_help, \
           .relieves = MISSES(level)), \
    COUNT(name ".ways", caches[level].ways, 1, 4096, ways_text, "Associativity; the size is rounded down to whole sets", \
          .relieves = MISSES(level)), \
    NUMBER(name ".line", caches[level].line, UNIT_BYTES, 16, 4096, line_text, "Line size, no shorter than those above"), \
    DERIVABLE(name ".latency", caches[level].latency, 1, 10000, latency_text, AUTO_CACHES, \
              "A lookup, on top of the levels above", .relieves = LOOKUPS_##level), \
    DELAY(name ".fill_latency", caches[level].fill_latency, 0, 10000, "0", "From a line's arrival to passing it on"), \
    COUNT(name ".mshrs", caches[level].mshrs, 1, 4096, mshrs_text, "Misses outstanding", \
          .relieves = CAUSE_BIT(CAUSE_L1I_MSHRS + (level))), \
    COMPONENT(name ".replacement", caches[level].replacement, REPLACEMENTS, "lru", "Replacement policy", \
              .relieves = MISSES(level)), \
    CHOICE(name ".write_policy", caches[level].write_policy, "write-back write-through", "write-back", \
           "A write-through cache allocates no line for a write"), \
    COMPONENT(name ".prefetcher", caches[level].prefetcher, PREFETCHERS, "none", "Prefetcher", \
              .relieves = MISSES(level)), \
    COUNT(name ".prefetch_degree", caches[level].prefetch_degree, 1, 16, "2", "Lines asked for at a time")

#define BUS(name, field, width_text, cause) \
    NUMBER(name ".bus_width", field.width, UNIT_BYTES, 0, 4096, width_text, \
           "Bytes a bus cycle to and from the level above; 0 for no limit", .relieves = PATH(cause)), \
    NUMBER(name ".bus_clock", field.clock, UNIT_HERTZ, 1000000, 100000000000, "auto", "That bus's clock; auto is the core's"), \
    DELAY(name ".bus_latency", field.latency, 0, 10000, "0", "Crossing that bus, there and back"), \
    COUNT(name ".bus_overhead", field.overhead, 0, 1000, "0", "Bus cycles that each transfer takes besides its data")

#define TLB(name, causes, entries_text, ways_text, latency_text, entries_help, latency_help) \
    COUNT(#name ".entries", name.entries, 0, 1 << 20, entries_text, entries_help, .relieves = (causes)), \
    COUNT(#name ".ways", name.ways, 1, 4096, ways_text, "Associativity"), \
    DERIVABLE(#name ".latency", name.latency, 0, 10000, latency_text, AUTO_CACHES, latency_help)
/* clang-format on */

static const Parameter CACHES[] = {
    CACHE("l1i", LEVEL_L1I, 16, "32KiB", "8", "64", "2", "4", "Instruction cache"),
    CACHE("l1d", LEVEL_L1D, 16, "32KiB", "8", "64", "3", "10", "Data cache"),
    SWITCH("l1d.blocking", caches[LEVEL_L1D].blocking, "false",
           "Whether hits wait while every MSHR is busy, as in gem5"),
    NUMBER("l1d.lookup_rate", caches[LEVEL_L1D].lookup_rate, UNIT_COUNT, 0, 6400, "0",
           "Loads and committed stores that it takes in 100 cycles; 0 for as many as the ports bring"),
    CACHE("l2", LEVEL_L2, 0, "1MiB", "8", "auto", "10", "32", "Second-level cache; 0 for none"),
    BUS("l2", caches[LEVEL_L2].bus, "64", CACHE_BANDWIDTH),
    CACHE("l3", LEVEL_L3, 0, "0", "16", "auto", "24", "64", "Third-level cache; 0 for none"),
    BUS("l3", caches[LEVEL_L3].bus, "32", CACHE_BANDWIDTH),
};

static const Parameter TLBS[] = {
    TLB(itlb, PATH(ITLB_MISSES), "64", "8", "0", "Instruction TLB; with 0, translation is free",
        "What a miss adds before the second level"),
    TLB(dtlb, PATH(DTLB_MISSES), "64", "4", "0", "Data TLB; with 0, translation is free",
        "What a miss adds before the second level"),
    TLB(stlb, PATH(ITLB_MISSES) | PATH(DTLB_MISSES), "1024", "8", "7", "Shared second-level TLB; 0 for none",
        "A lookup"),
    COUNT("walk.levels", walk.levels, 1, 6, "4", "Levels of the page table, read through the data cache"),
    COUNT("walk.cache_entries", walk.cache_entries, 0, 4096, "32", "Entries cached of each level but the last"),
    COUNT("walk.walkers", walk.walkers, 1, 4096, "2", "Page walks at once", .relieves = PATH(DTLB_MISSES)),
    SWITCH("walk.extra_step", walk.extra_step, "false",
           "Whether each page has a last table of its own to read, as in ChampSim"),
    DELAY("walk.fault_latency", walk.fault_latency, 0, 100000, "0", "Added when a walk is the first to touch a page",
          .relieves = PATH(PAGE_FAULTS)),
};

static const Parameter MEMORY[] = {
    CHOICE("memory.model", memory.model, "fixed dram", "fixed", "dram adds banks and row buffers to memory.latency"),
    DELAY("memory.latency", memory.latency, 0, 100000, "70ns", "On top of the caches; with dram, the controller's part",
          .relieves = PATH(MEMORY_LATENCY)),
    NUMBER("memory.bandwidth", memory.bandwidth, UNIT_BANDWIDTH, 10000000, 100000000000000, "25.6GB/s",
           "Of all channels together, for reads and writes", .relieves = PATH(MEMORY_BANDWIDTH)),
    BUS("memory", memory.bus, "0", MEMORY_BANDWIDTH),
    NUMBER("memory.page_size", memory.page_size, UNIT_BYTES, 4096, 1 << 30, "4KiB", "Size of every page",
           .relieves = PATH(DTLB_MISSES) | PATH(ITLB_MISSES)),
    CHOICE(
        "memory.page_placement", memory.page_placement, "first-touch random linear-code", "first-touch",
        "Physical pages are given out in order, or scattered; linear-code also keeps code in one piece, as gem5 does"),
    SWITCH("memory.page_traps", memory.page_traps, "false",
           "Whether the first access to a page empties the pipeline and takes latency.system, as in gem5"),
    COUNT("dram.channels", memory.channels, 1, 64, "1", "Channels, interleaved by line",
          .relieves = PATH(MEMORY_BANDWIDTH)),
    COUNT("dram.banks", memory.banks, 1, 256, "16", "Banks a channel, over all its ranks"),
    NUMBER("dram.row_size", memory.row_size, UNIT_BYTES, 64, 1 << 20, "8KiB", "Row buffer of a bank"),
    CHOICE("dram.mapping", memory.mapping, "row-first bank-first", "row-first",
           "Whether consecutive lines of a channel fill a row, or go round the banks as in ChampSim"),
    DELAY("dram.cas", memory.cas, 0, 10000, "14ns", "Reading an open row", .relieves = PATH(MEMORY_LATENCY)),
    DELAY("dram.rcd", memory.rcd, 0, 10000, "14ns", "Opening a row"),
    DELAY("dram.rp", memory.rp, 0, 10000, "14ns", "Closing a row"),
    DELAY("dram.refresh_interval", memory.refresh_interval, 0, 100000000, "7800ns",
          "Between refreshes, which close every row; 0 for none"),
    DELAY("dram.refresh_time", memory.refresh_time, 0, 100000, "350ns", "That a refresh keeps every bank busy"),
};

const ParameterGroup CACHE_PARAMETERS = {"Caches", CACHES, COUNT_OF(CACHES)};
const ParameterGroup TLB_PARAMETERS = {"Address translation", TLBS, COUNT_OF(TLBS)};
const ParameterGroup MEMORY_PARAMETERS = {"Memory", MEMORY, COUNT_OF(MEMORY)};
