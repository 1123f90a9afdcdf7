#include "machine/cost/inventory.h"

#include "design/circuits/arrays.h"
#include "design/circuits/logic.h"
#include "design/part_delay.h"
#include "machine/history/branch/direction.h"

#include <math.h>

/* clang-format off */
const char *const STRUCTURE_NAMES[STRUCTURE_COUNT] = {
    "l1i", "l1d", "l2", "l3",
    "itlb", "dtlb", "stlb",
    "predictor", "btb", "uop_cache", "decode", "rename",
    "rob", "issue_queue", "fp_issue_queue", "load_queue", "store_queue",
    "int_registers", "fp_registers", "bypass",
    "alus", "multipliers", "fpus", "address_units",
    "control",
};
/* clang-format on */

/* What we assume that an entry holds, in bits. */
enum { TAG_BITS = 8, UOP_BITS = 64, ROB_BITS = 80, ADDRESS_BITS = 48, INTEGER_BITS = 64, VECTOR_BITS = 128 };
enum { UOPS_PER_WINDOW = 6 };

/* The buses of CACTI's caches. */
enum { NARROW_BUS_BYTES = 16, WIDE_BUS_BYTES = 32, LARGEST_WITH_NARROW_BUS = 128 << 10 };

/* McPAT's, for each doubling of a core's threads. */
static const double CONTROL_FOR_THREADS = 0.0716;

typedef struct {
    Inventory *inventory;
    const Config *config;
    ProcessNode node;
} Taking;

/* `count` is for each core. */
static void add(Taking taking, Structure structure, Setting count, Circuit circuit, Uses busiest) {
    taking.inventory->items[structure] = (Item){(double)(count * taking.config->cores), circuit, busiest};
}

static Uses uses_of(Setting reads, Setting writes) {
    return (Uses){(double)reads, (double)writes};
}

/* Arrays that are read and written at the same time. */
static Circuit together(Circuit a, Circuit b, double count_of_b) {
    return (Circuit){
        .delay_ns = a.delay_ns > b.delay_ns ? a.delay_ns : b.delay_ns,
        .read_nj = a.read_nj + count_of_b * b.read_nj,
        .write_nj = a.write_nj + count_of_b * b.write_nj,
        .leakage_mw = a.leakage_mw + count_of_b * b.leakage_mw,
        .area_mm2 = a.area_mm2 + count_of_b * b.area_mm2,
    };
}

static double bus_bytes(const CacheConfig *cache) {
    return cache->size > LARGEST_WITH_NARROW_BUS ? WIDE_BUS_BYTES : NARROW_BUS_BYTES;
}

double beats_of_line(const CacheConfig *cache) {
    double beats = (double)cache->line / bus_bytes(cache);
    return beats > 1 ? beats : 1;
}

/* The data cache serves its ports from banks, which cost no more than one array. A lower level moves a line a cycle,
 * or what its bus takes. */
static Uses busiest_of_cache(const Config *config, Level level) {
    const CacheConfig *cache = &config->caches[level];
    if (level == LEVEL_L1I)
        return uses_of(1, 0);
    if (level == LEVEL_L1D)
        return uses_of(config->core.load_ports, config->core.store_ports);
    double share_of_line = (double)cache->bus.width * (double)cache->bus.clock / (double)(cache->line * config->clock);
    return (Uses){.reads = beats_of_line(cache) * (share_of_line > 0 && share_of_line < 1 ? share_of_line : 1)};
}

/* The cores share the last cache, if it is below the first level. */
static void add_caches(Taking taking, KindOfCore kind) {
    const CacheConfig *caches = taking.config->caches;
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        const CacheConfig *cache = &caches[level];
        if (!cache->size)
            continue;
        Circuit circuit = cache_circuit(taking.node, (double)cache->size, (double)cache->ways, (double)cache->line);
        add(taking, STRUCTURE_L1I + level, 1, circuit, busiest_of_cache(taking.config, level));
        if (level == shared_level(taking.config))
            taking.inventory->items[STRUCTURE_L1I + level].count = kind == KIND_MAIN;
    }
}

static void add_tlb(Taking taking, Structure structure, Part part, Setting lookups) {
    PartShape shape = part_shape(taking.config, part);
    if (shape.size)
        add(taking, structure, 1, tlb_circuit(taking.node, shape.size, shape.width), uses_of(lookups, 0));
}

static Circuit table_of(Taking taking, Setting bits, Setting ways) {
    return cache_circuit(taking.node, (double)bits / 8, (double)ways, 64);
}

/* The indirect predictor and the return stack count as a part of the BTB. */
static void add_prediction(Taking taking) {
    const BranchConfig *branch = &taking.config->branch;
    PredictorSize size = predictor_size(branch);
    if (size.tables) {
        Circuit table = table_of(taking, size.bits / size.tables, 1);
        add(taking, STRUCTURE_PREDICTOR, 1, together(table, table, (double)size.tables - 1), uses_of(1, 1));
    }
    Setting bits = branch->btb.entries * (ADDRESS_BITS + branch->btb.tag_bits) +
                   branch->indirect.entries * (ADDRESS_BITS + branch->indirect.tag_bits) +
                   branch->ras_entries * ADDRESS_BITS * taking.config->core.smt;
    Setting ways = (Setting)min_u64(branch->btb.ways, branch->btb.entries);
    add(taking, STRUCTURE_BTB, 1, table_of(taking, bits, ways), uses_of(1, 1));
}

/* A decoder is priced as an integer unit. */
static void add_decoding(Taking taking) {
    const CoreConfig *core = &taking.config->core;
    Setting cached_bits = core->uop_cache_entries * UOPS_PER_WINDOW * UOP_BITS;
    if (cached_bits)
        add(taking, STRUCTURE_UOP_CACHE, 1, table_of(taking, cached_bits, core->uop_cache_ways), uses_of(1, 0));
    Setting lanes = (Setting)part_shape(taking.config, PART_DECODE).width;
    add(taking, STRUCTURE_DECODE, lanes, unit_circuit(taking.node, UNIT_KIND_ALU), uses_of(1, 0));
}

static Circuit ram_of(Taking taking, Setting entries, Setting bits, Setting ports) {
    return ram_circuit(taking.node, (double)entries, (double)bits, (double)max_u64(ports, 2));
}

static Circuit cam_of(Taking taking, Setting entries, Setting bits, Setting ports) {
    return cam_circuit(taking.node, (double)entries, (double)bits, (double)max_u64(ports, 2));
}

/* A read is the broadcast of a tag, with the reading of the µop that was selected. */
static void add_issue_queue(Taking taking, Structure structure, Setting entries, Setting issued) {
    Setting dispatched = taking.config->core.dispatch_width;
    Circuit tags = cam_of(taking, entries, 2 * (Setting)TAG_BITS, issued + dispatched);
    Circuit uops = ram_of(taking, entries, UOP_BITS, issued + dispatched);
    add(taking, structure, 1, together(tags, uops, 1), uses_of(issued, dispatched));
}

static Setting fp_units(const CoreConfig *core) {
    return core->fpus + core->fp_multipliers + core->simd_units;
}

static Setting fp_issue_width(const CoreConfig *core) {
    return (Setting)min_u64(fp_units(core), core->issue_width);
}

static Setting stores_a_cycle(const CoreConfig *core) {
    return core->store_ports ? core->store_ports : core->load_ports;
}

static void add_window(Taking taking) {
    const CoreConfig *core = &taking.config->core;
    Setting width = core->dispatch_width;
    Setting mapped = architectural_registers(core->int_arch_regs) + architectural_registers(core->fp_arch_regs);
    add(taking, STRUCTURE_RENAME, 1, ram_of(taking, mapped * core->smt, TAG_BITS, PORTS_PER_UOP * width),
        uses_of(2 * width, width));
    add(taking, STRUCTURE_ROB, 1, ram_of(taking, core->rob, ROB_BITS, width + core->commit_width),
        uses_of(core->commit_width, width));
    add_issue_queue(taking, STRUCTURE_ISSUE_QUEUE, core->iq, core->issue_width);
    if (core->fp_iq)
        add_issue_queue(taking, STRUCTURE_FP_ISSUE_QUEUE, core->fp_iq, fp_issue_width(core));
    add(taking, STRUCTURE_LOAD_QUEUE, 1, cam_of(taking, core->lq, ADDRESS_BITS, core->load_ports + core->store_ports),
        uses_of(stores_a_cycle(core), core->load_ports));
}

static void add_store_queue(Taking taking) {
    const CoreConfig *core = &taking.config->core;
    Setting ports = core->load_ports + core->store_ports;
    Circuit addresses = cam_of(taking, core->sq, ADDRESS_BITS, ports);
    Circuit data = ram_of(taking, core->sq, VECTOR_BITS, ports);
    add(taking, STRUCTURE_STORE_QUEUE, 1, together(addresses, data, 1),
        uses_of(core->load_ports, stores_a_cycle(core)));
}

static void add_registers(Taking taking, Structure structure, Setting entries, Setting bits, Setting width) {
    add(taking, structure, 1, ram_of(taking, entries, bits, PORTS_PER_UOP * width), uses_of(2 * width, width));
}

static void add_datapath(Taking taking) {
    const CoreConfig *core = &taking.config->core;
    bool renames = core->kind == CORE_OUT_OF_ORDER;
    Setting int_regs = renames ? core->int_regs : architectural_registers(core->int_arch_regs) * core->smt;
    Setting fp_regs = renames ? core->fp_regs : architectural_registers(core->fp_arch_regs) * core->smt;
    add_registers(taking, STRUCTURE_INT_REGISTERS, int_regs, INTEGER_BITS, core->issue_width);
    add_registers(taking, STRUCTURE_FP_REGISTERS, fp_regs, VECTOR_BITS, fp_issue_width(core));
    Uses once = uses_of(1, 0);
    Circuit alu = unit_circuit(taking.node, UNIT_KIND_ALU);
    add(taking, STRUCTURE_BYPASS, core->issue_width, bypass_circuit(taking.node, (double)core->issue_width), once);
    add(taking, STRUCTURE_ALUS, core->alus, alu, once);
    add(taking, STRUCTURE_MULTIPLIERS, core->multipliers, unit_circuit(taking.node, UNIT_KIND_MULTIPLIER), once);
    add(taking, STRUCTURE_FPUS, fp_units(core), unit_circuit(taking.node, UNIT_KIND_FPU), once);
    add(taking, STRUCTURE_ADDRESS_UNITS, core->load_ports + core->store_ports, alu, once);
}

static void add_control(Taking taking) {
    const CoreConfig *core = &taking.config->core;
    Setting stages = taking.config->caches[LEVEL_L1I].latency + core->frontend_depth + core->issue_delay +
                     core->latency[OP_ALU] + core->commit_delay + 1;
    double width = (double)(core->dispatch_width + core->issue_width) / 2;
    double threads = 1 + CONTROL_FOR_THREADS * log2((double)core->smt);
    Circuit control = control_circuit(taking.node, (double)stages, width * threads, core->kind == CORE_OUT_OF_ORDER);
    add(taking, STRUCTURE_CONTROL, 1, control, uses_of(1, 0));
}

void inventory_of_kind(Inventory *inventory, const Config *resolved, KindOfCore kind) {
    *inventory = (Inventory){0};
    Taking taking = {inventory, resolved, (ProcessNode)resolved->technology.node};
    add_caches(taking, kind);
    add_tlb(taking, STRUCTURE_ITLB, PART_ITLB, 1);
    add_tlb(taking, STRUCTURE_DTLB, PART_DTLB, resolved->core.load_ports + resolved->core.store_ports);
    add_tlb(taking, STRUCTURE_STLB, PART_STLB, 1);
    add_prediction(taking);
    add_decoding(taking);
    if (resolved->core.kind == CORE_OUT_OF_ORDER)
        add_window(taking);
    add_store_queue(taking);
    add_datapath(taking);
    add_control(taking);
}

static double weighted(double first, double first_weight, double second, double second_weight) {
    double weight = first_weight + second_weight;
    return weight > 0 ? (first * first_weight + second * second_weight) / weight : 0;
}

static Item mean_item(const Item *a, const Item *b) {
    const Circuit *first = &a->circuit;
    const Circuit *second = &b->circuit;
    Circuit circuit = {
        .delay_ns = a->count ? first->delay_ns : second->delay_ns,
        .read_nj = weighted(first->read_nj, a->count, second->read_nj, b->count),
        .write_nj = weighted(first->write_nj, a->count, second->write_nj, b->count),
        .leakage_mw = weighted(first->leakage_mw, a->count, second->leakage_mw, b->count),
        .area_mm2 = weighted(first->area_mm2, a->count, second->area_mm2, b->count),
    };
    Uses busiest = {
        weighted(a->busiest.reads, a->count * first->read_nj, b->busiest.reads, b->count * second->read_nj),
        weighted(a->busiest.writes, a->count * first->write_nj, b->busiest.writes, b->count * second->write_nj),
    };
    return (Item){a->count + b->count, circuit, busiest};
}

void inventory_take(Inventory *inventory, const Config *resolved) {
    if (!resolved->chip.little.cores) {
        inventory_of_kind(inventory, resolved, KIND_MAIN);
        return;
    }
    Inventory kinds[KIND_COUNT];
    for (KindOfCore kind = 0; kind < KIND_COUNT; kind++) {
        Config own = config_of_kind(resolved, kind);
        inventory_of_kind(&kinds[kind], &own, kind);
    }
    for (Structure structure = 0; structure < STRUCTURE_COUNT; structure++)
        inventory->items[structure] =
            mean_item(&kinds[KIND_MAIN].items[structure], &kinds[KIND_LITTLE].items[structure]);
}

/* PART_COUNT if no latency follows from the structure. */
static Part part_of(Structure structure) {
    if (structure <= STRUCTURE_STLB)
        return PART_L1I + (structure - STRUCTURE_L1I);
    switch (structure) {
    case STRUCTURE_DECODE:
        return PART_DECODE;
    case STRUCTURE_RENAME:
        return PART_RENAME;
    case STRUCTURE_ROB:
        return PART_ROB;
    case STRUCTURE_ISSUE_QUEUE:
    case STRUCTURE_FP_ISSUE_QUEUE:
        return PART_WAKEUP_SELECT;
    case STRUCTURE_LOAD_QUEUE:
    case STRUCTURE_STORE_QUEUE:
        return PART_LOAD_STORE_SEARCH;
    case STRUCTURE_INT_REGISTERS:
    case STRUCTURE_FP_REGISTERS:
        return PART_REGISTERS;
    case STRUCTURE_BYPASS:
        return PART_BYPASS;
    case STRUCTURE_ALUS:
        return unit_part(OP_ALU);
    case STRUCTURE_MULTIPLIERS:
        return unit_part(OP_MUL);
    case STRUCTURE_FPUS:
        return unit_part(OP_FP_FMA);
    case STRUCTURE_ADDRESS_UNITS:
        return unit_part(OP_LOAD);
    default:
        return PART_COUNT;
    }
}

double structure_delay_ns(const Inventory *inventory, Structure structure, const Config *resolved) {
    Part part = part_of(structure);
    double delay = inventory->items[structure].circuit.delay_ns;
    Error unlisted;
    if (part == PART_COUNT)
        return delay > 0 ? delay : NAN;
    return part_delay(resolved, part, &delay, &unlisted) ? delay : NAN;
}

enum { USUAL_COUNTER_BITS = 2, USEFUL_BITS = 2 };

static Setting given_or(Setting setting, Setting otherwise) {
    return setting == SETTING_AUTO ? otherwise : setting;
}

static void add_tables(PredictorSize *size, Setting tables, Setting entries, Setting bits) {
    size->tables += entries ? tables : 0;
    size->bits += tables * entries * bits;
}

/* A predictor has the tables for which it has default sizes. */
PredictorSize predictor_size(const BranchConfig *config) {
    Error unknown;
    const DirectionPredictor *predictor = direction_predictor_find(config->predictor, &unknown);
    PredictorSize size = {0};
    if (!predictor || predictor == &perfect_predictor)
        return size;
    const PredictorSizes *has = &predictor->defaults;
    PredictorSizes sizes = config->sizes;
    direction_predictor_size(predictor, &sizes);

    Setting counter = given_or(sizes.counter_bits, USUAL_COUNTER_BITS);
    Setting patterns = has->local_history ? (Setting)1 << sizes.local_history : 0;
    Setting tables = has->tables || predictor == &users_predictor ? given_or(sizes.tables, 1) : 1;
    Setting tag = has->tag_bits ? (sizes.min_tag_bits + sizes.tag_bits) / 2 + USEFUL_BITS : 0;
    add_tables(&size, predictor == &bi_mode_predictor ? 2 : tables, given_or(sizes.entries, patterns), counter + tag);
    if (has->base_entries)
        add_tables(&size, 1, sizes.base_entries, USUAL_COUNTER_BITS);
    if (has->local_entries)
        add_tables(&size, 1, sizes.local_entries, sizes.local_history);
    if (predictor == &tournament_predictor)
        add_tables(&size, 1, patterns, counter);
    if (predictor == &tournament_predictor || predictor == &bi_mode_predictor)
        add_tables(&size, 1, given_or(sizes.choice_entries, sizes.entries), counter);
    return size;
}
