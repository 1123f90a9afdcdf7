#include "machine/cost/cost.h"

StaticCost item_cost(const Item *item, Setting clock) {
    const Circuit *circuit = &item->circuit;
    double nanojoules = item->busiest.reads * circuit->read_nj + item->busiest.writes * circuit->write_nj;
    double watts = nanojoules * 1e-9 * (double)clock + circuit->leakage_mw * 1e-3;
    return (StaticCost){item->count * circuit->area_mm2, item->count * watts};
}

StaticCost static_cost(const Config *resolved) {
    Inventory inventory;
    inventory_take(&inventory, resolved);
    StaticCost total = {0};
    for (Structure structure = 0; structure < STRUCTURE_COUNT; structure++) {
        StaticCost cost = item_cost(&inventory.items[structure], resolved->clock);
        total.area_mm2 += cost.area_mm2;
        total.peak_power_w += cost.peak_power_w;
    }
    return total;
}

enum { FIELD_BITS = 16, FIELD_MASK = (1 << FIELD_BITS) - 1 };
#define ON_ALU 1ULL
#define ON_MULTIPLIER (1ULL << FIELD_BITS)
#define ON_FPU (1ULL << 2 * FIELD_BITS)

/* The three counts share a word, which leaves a load and an add for each µop. */
void count_unit_uses(UnitCounts *counts, const UopBatch *batch) {
    static const uint64_t UNIT_OF[OP_COUNT] = {
        [OP_ALU] = ON_ALU,         [OP_BRANCH] = ON_ALU,      [OP_MUL] = ON_MULTIPLIER,  [OP_DIV] = ON_MULTIPLIER,
        [OP_FP_ADD] = ON_FPU,      [OP_FP_MUL] = ON_FPU,      [OP_FP_FMA] = ON_FPU,      [OP_FP_DIV] = ON_FPU,
        [OP_FP_SQRT] = ON_FPU,     [OP_FP_MISC] = ON_FPU,     [OP_SIMD_ALU] = ON_FPU,    [OP_SIMD_MUL] = ON_FPU,
        [OP_SIMD_FP_ADD] = ON_FPU, [OP_SIMD_FP_MUL] = ON_FPU, [OP_SIMD_FP_FMA] = ON_FPU, [OP_SIMD_FP_DIV] = ON_FPU,
    };
    _Static_assert(COUNT_OF(batch->uops) <= FIELD_MASK, "a batch cannot overflow a field");
    uint64_t packed = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < batch->count; i++)
        packed += UNIT_OF[batch->uops[i].op];
    counts->alu += packed & FIELD_MASK;
    counts->multiplier += packed >> FIELD_BITS & FIELD_MASK;
    counts->fpu += packed >> 2 * FIELD_BITS;
}

/* The write-backs that reach a level from those above it. */
static double lines_written_to(Level level, const HistoryCounts *history, const Config *config) {
    if (level < LEVEL_L2)
        return 0;
    Level above = level == LEVEL_L3 && config->caches[LEVEL_L2].size ? LEVEL_L2 : LEVEL_L1D;
    return (double)history->caches[above].write_backs;
}

/* A first level is read a word at a time, and a lower one a line at a time. */
static void use_caches(Uses *uses, const HistoryCounts *history, const Config *config) {
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        const CacheCounts *counts = &history->caches[level];
        double beats = beats_of_line(&config->caches[level]);
        double lookups = (double)counts->accesses * (level < LEVEL_L2 ? 1 : beats);
        double fills = (double)(counts->misses + counts->prefetches) + lines_written_to(level, history, config);
        uses[STRUCTURE_L1I + level] = (Uses){lookups + (double)counts->write_backs * beats, fills * beats};
    }
    uses[STRUCTURE_L1D].writes += (double)history->stores;
}

static void use_tlbs(Uses *uses, const HistoryCounts *history) {
    double fetch_misses = (double)history->tlb.misses[SIDE_FETCH];
    double data_misses = (double)history->tlb.misses[SIDE_DATA];
    uses[STRUCTURE_ITLB] = (Uses){(double)history->caches[LEVEL_L1I].accesses, fetch_misses};
    uses[STRUCTURE_DTLB] = (Uses){(double)(history->loads + history->stores), data_misses};
    uses[STRUCTURE_STLB] = (Uses){fetch_misses + data_misses, (double)history->tlb.walks};
}

/* The instruction cache counts only the blocks that fetch enters. Each of those leaves half a group empty. */
static void use_front_end(Uses *uses, const Activity *activity, const Config *config) {
    const HistoryCounts *history = activity->history;
    double fetched = activity->uops + activity->squashed;
    double groups = fetched / (double)config->core.fetch_width + (double)history->caches[LEVEL_L1I].accesses / 2;
    uses[STRUCTURE_L1I].reads = groups;
    uses[STRUCTURE_UOP_CACHE].reads = groups;
    uses[STRUCTURE_PREDICTOR] = (Uses){groups, (double)history->branch.conditional};
    uses[STRUCTURE_BTB] = (Uses){groups, (double)(history->branch.btb_misses + history->branch.indirect_misses)};
    uses[STRUCTURE_DECODE].reads = fetched;
    uses[STRUCTURE_RENAME] = (Uses){2 * fetched, fetched};
    uses[STRUCTURE_ROB] = (Uses){activity->uops, fetched};
}

/* Wrong-path µops get as far as the issue queue. Every µop that runs reads two registers and writes one. */
static void use_back_end(Uses *uses, const Activity *activity, const Config *config) {
    const UnitCounts *units = activity->units;
    double loads = (double)activity->history->loads + activity->replays;
    double stores = (double)activity->history->stores;
    double integer = (double)(units->alu + units->multiplier) + loads + stores;
    double floating = (double)units->fpu;
    double queued = config->core.fp_iq ? integer : integer + floating;
    uses[STRUCTURE_ISSUE_QUEUE] = (Uses){queued, queued + activity->squashed};
    uses[STRUCTURE_FP_ISSUE_QUEUE] = (Uses){floating, floating};
    uses[STRUCTURE_LOAD_QUEUE] = (Uses){stores, loads};
    uses[STRUCTURE_STORE_QUEUE] = (Uses){loads, stores};
    uses[STRUCTURE_INT_REGISTERS] = (Uses){2 * integer, integer};
    uses[STRUCTURE_FP_REGISTERS] = (Uses){2 * floating, floating};
    uses[STRUCTURE_BYPASS].reads = integer + floating;
    uses[STRUCTURE_ALUS].reads = (double)units->alu;
    uses[STRUCTURE_MULTIPLIERS].reads = (double)units->multiplier;
    uses[STRUCTURE_FPUS].reads = floating;
    uses[STRUCTURE_ADDRESS_UNITS].reads = loads + stores;
}

void energy_add(Energy *energy, const Activity *activity, const Config *chip, KindOfCore kind) {
    Config own = config_of_kind(chip, kind);
    const Config *resolved = &own;
    Uses uses[STRUCTURE_COUNT] = {[STRUCTURE_CONTROL] = {.reads = activity->cycles * (double)resolved->cores}};
    use_caches(uses, activity->history, resolved);
    use_tlbs(uses, activity->history);
    use_front_end(uses, activity, resolved);
    use_back_end(uses, activity, resolved);

    Inventory inventory;
    inventory_of_kind(&inventory, resolved, kind);
    double seconds = activity->cycles / (double)resolved->clock;
    for (Structure structure = 0; structure < STRUCTURE_COUNT; structure++) {
        const Item *item = &inventory.items[structure];
        double leaked = item->count * item->circuit.leakage_mw * 1e-3 * seconds;
        double nanojoules =
            uses[structure].reads * item->circuit.read_nj + uses[structure].writes * item->circuit.write_nj;
        double joules = leaked + nanojoules * 1e-9;
        energy->joules[structure] += joules;
        energy->total += joules;
        energy->leaked += leaked;
    }
}
