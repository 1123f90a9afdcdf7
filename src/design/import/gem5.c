/* gem5's processor: its pipeline and units. The delays follow from the order in which O3CPU ticks its stages. */
#include "design/import/branch.h"
#include "design/import/context.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *gem5;
    const char *ours;
} Renaming;

static const Renaming O3_SIZES[] = {
    {"fetchWidth", "core.fetch_width"},
    {"issueWidth", "core.issue_width"},
    {"commitWidth", "core.commit_width"},
    {"squashWidth", "core.squash_width"},
    {"numROBEntries", "core.rob"},
    {"numIQEntries", "core.iq"},
    {"LQEntries", "core.lq"},
    {"SQEntries", "core.sq"},
    {"numPhysIntRegs", "core.int_regs"},
    {"fetchBufferSize", "core.fetch_block"},
    {"SSITSize", "core.store_sets"},
    {"store_set_clear_period", "core.store_set_period"},
    {"needsTSO", "core.ordered_stores"},
    {"trapLatency", "latency.system"},
};

static const Renaming LATENCIES[] = {
    {"IntAlu", "latency.alu"},
    {"IntAlu", "latency.branch"},
    {"IntMult", "latency.mul"},
    {"IntDiv", "latency.div"},
    {"FloatAdd", "latency.fp_add"},
    {"FloatMult", "latency.fp_mul"},
    {"FloatMultAcc", "latency.fp_fma"},
    {"FloatDiv", "latency.fp_div"},
    {"FloatSqrt", "latency.fp_sqrt"},
    {"FloatMisc", "latency.fp_misc"},
    {"SimdAlu", "latency.simd_alu"},
    {"SimdMult", "latency.simd_mul"},
    {"SimdFloatAdd", "latency.simd_fp_add"},
    {"SimdFloatMult", "latency.simd_fp_mul"},
    {"SimdFloatMultAcc", "latency.simd_fp_fma"},
    {"SimdFloatDiv", "latency.simd_fp_div"},
    {"MemRead", "latency.load_address"},
    {"MemWrite", "latency.store_address"},
};

/* The units that can do one class of operation. */
typedef struct {
    double count;
    double latency;
    bool is_pipelined;
    const json_t *first;
} Units;

double gem5_period(CoreImport *import, const json_t *object) {
    double divider = 1;
    const json_t *domain = import_child(import, object, "clk_domain");
    for (int depth = 0; depth < 16 && import_type_has(domain, "Derived"); depth++) {
        divider *= import_number(import, domain, "clk_divider", 1);
        domain = import_child(import, domain, "clk_domain");
    }
    return divider * import_number(import, domain ? domain : object, "clock", 500);
}

static void add_unit(CoreImport *import, Units *units, const json_t *unit, const json_t *timing) {
    double count = import_number(import, unit, "count", 1);
    if (count <= 0)
        return;
    units->count += count;
    if (units->first)
        return;
    units->first = unit;
    units->latency = import_number(import, timing, "opLat", 1);
    units->is_pipelined = import_number(import, timing, "pipelined", import_number(import, timing, "issueLat", 1) == 1);
}

/* O3CPU gives a latency for each operation of a unit, and MinorCPU one for the whole unit. */
static Units find_units(CoreImport *import, const json_t *cpu, const char *op_class) {
    const json_t *minor_pool = import_child(import, cpu, "executeFuncUnits");
    json_t *list = minor_pool ? import_children(import, minor_pool, "funcUnits")
                              : import_children(import, import_child(import, cpu, "fuPool"), "FUList");
    Units units = {0};
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *unit = json_array_get(list, i);
        json_t *ops = minor_pool ? import_children(import, import_child(import, unit, "opClasses"), "opClasses")
                                 : import_children(import, unit, "opList");
        for (size_t j = 0; j < json_array_size(ops); j++)
            if (strcmp(import_text(json_array_get(ops, j), "opClass"), op_class) == 0)
                add_unit(import, &units, unit, minor_pool ? unit : json_array_get(ops, j));
        json_decref(ops);
    }
    json_decref(list);
    return units;
}

/* A pool that is the same units as `shared` is given as 0. */
static void set_pool(CoreImport *import, const char *key, Units units, const Units *shared) {
    if (shared && (!units.count || units.first == shared->first))
        import_set_number(import, key, 0);
    else if (units.count)
        import_set_number(import, key, fmin(units.count, MAX_WIDTH));
}

static void import_units(CoreImport *import, const json_t *cpu) {
    for (size_t i = 0; i < COUNT_OF(LATENCIES); i++) {
        Units units = find_units(import, cpu, LATENCIES[i].gem5);
        if (units.count)
            import_set_number(import, LATENCIES[i].ours, units.latency);
    }
    Units fpus = find_units(import, cpu, "FloatAdd");
    Units loads = find_units(import, cpu, "MemRead");
    Units divide = find_units(import, cpu, "IntDiv");
    if (!loads.count)
        import_fail(import, "%s has no unit for loads: is the file whole?", import_text(cpu, "path"));
    set_pool(import, "core.alus", find_units(import, cpu, "IntAlu"), NULL);
    set_pool(import, "core.multipliers", find_units(import, cpu, "IntMult"), NULL);
    set_pool(import, "core.fpus", fpus, NULL);
    set_pool(import, "core.fp_multipliers", find_units(import, cpu, "FloatMult"), &fpus);
    set_pool(import, "core.simd_units", find_units(import, cpu, "SimdAlu"), &fpus);
    set_pool(import, "core.load_ports", loads, NULL);
    set_pool(import, "core.store_ports", find_units(import, cpu, "MemWrite"), &loads);
    import_set_number(import, "core.pipelined_divide", divide.is_pipelined);
    import_set_number(import, "core.pipelined_simd_divide", find_units(import, cpu, "SimdFloatDiv").is_pipelined);
    if (divide.first != find_units(import, cpu, "IntMult").first)
        import_note(import, "dividers apart from the multipliers");
    if (find_units(import, cpu, "FloatCvt").latency != fpus.latency)
        import_note(import, "a latency for FloatCvt other than FloatAdd's");
}

static bool has_type(const CoreImport *import, const char *part) {
    const char *path;
    json_t *object;
    json_object_foreach(import->objects, path, object) {
        if (import_type_has(object, part))
            return true;
    }
    return false;
}

/* gem5 gives a physical register to each of its architectural ones, those of microcode and other modes included. */
static void import_registers(CoreImport *import, const json_t *cpu) {
    bool is_arm = has_type(import, "ArmISA");
    bool is_x86 = has_type(import, "X86");
    double floats = import_number(import, cpu, "numPhysFloatRegs", 256);
    import_set_number(import, "core.fp_regs", is_arm ? import_number(import, cpu, "numPhysVecRegs", floats) : floats);
    import_set_number(import, "core.int_arch_regs", is_arm ? 42 : is_x86 ? 38 : 33);
    import_set_number(import, "core.fp_arch_regs", is_arm ? 44 : is_x86 ? 48 : 32);
    if (is_x86)
        import_note(import, "gem5's x86 microcode: instructions are split as hardware splits them");
}

static void import_delays(CoreImport *import, const json_t *cpu) {
    double to_decode = import_number(import, cpu, "fetchToDecodeDelay", 1);
    double to_rename = import_number(import, cpu, "decodeToRenameDelay", 1);
    double to_dispatch = import_number(import, cpu, "renameToIEWDelay", 2);
    double to_commit = import_number(import, cpu, "iewToCommitDelay", 1);
    import_set_number(import, "core.decode_depth", to_decode + import_number(import, cpu, "decodeToFetchDelay", 1));
    import_set_number(import, "core.frontend_depth", to_decode + to_rename + to_dispatch);
    import_set_number(import, "core.issue_delay", 0);
    import_set_number(import, "core.commit_delay", to_commit + 1);
    import_set_number(import, "core.redirect_delay",
                      to_commit + import_number(import, cpu, "commitToFetchDelay", 1) + 1);
    import_set_number(import, "core.release_delay", import_number(import, cpu, "commitToRenameDelay", 1) + to_dispatch);
    /* Rename frees registers, and hears of loads, a cycle late; and it counts each new ROB entry twice for a cycle. */
    import_set_number(import, "core.retire_delay", 1);
    import_set_number(import, "core.store_delay", import_number(import, cpu, "commitToIEWDelay", 1) + 1);
    if (import_number(import, cpu, "issueToExecuteDelay", 1) != 1)
        import_note(import, "issueToExecuteDelay other than 1");
}

static void import_o3(CoreImport *import, const json_t *cpu) {
    for (size_t i = 0; i < COUNT_OF(O3_SIZES); i++)
        if (json_object_get(cpu, O3_SIZES[i].gem5))
            import_set_number(import, O3_SIZES[i].ours, import_number(import, cpu, O3_SIZES[i].gem5, 0));
    double width = fmin(import_number(import, cpu, "decodeWidth", 8), import_number(import, cpu, "renameWidth", 8));
    width = fmin(width, import_number(import, cpu, "dispatchWidth", 8));
    import_set_number(import, "core.dispatch_width", width);
    import_delays(import, cpu);
    import_registers(import, cpu);
    double in_stages = width * (double)import->config->core.frontend_depth;
    import_set_number(import, "core.fetch_queue", import_number(import, cpu, "fetchQueueSize", 32) + in_stages);
    import_set_number(import, "core.alias_granule", exp2(import_number(import, cpu, "LSQDepCheckShift", 4)));
    import_set(import, "core.fetch", "buffered");
    import_set(import, "core.cracking", "gem5");
    import_set(import, "core.iq_holds_accesses", "true");
    import_set(import, "core.split_stores", "false");
    import_set(import, "core.forward_until_written", "false");
    import_set_number(import, "core.forward_latency", 1);
    import_note(import, "the write-back width (wbWidth), and the size of the store-set predictor's LFST");
}

static void import_minor(CoreImport *import, const json_t *cpu) {
    import_set(import, "core.kind", "in-order");
    import_set_number(import, "core.width", import_number(import, cpu, "executeIssueLimit", 2));
    import_set_number(import, "core.sq", import_number(import, cpu, "executeLSQStoreBufferSize", 5));
    double to_decode = import_number(import, cpu, "fetch1ToFetch2ForwardDelay", 1);
    import_set_number(import, "core.decode_depth", to_decode);
    import_set_number(import, "core.frontend_depth",
                      to_decode + import_number(import, cpu, "fetch2ToDecodeForwardDelay", 1));
    import_set_number(import, "core.issue_delay", import_number(import, cpu, "decodeToExecuteForwardDelay", 1));
    import_set_number(import, "core.redirect_delay", import_number(import, cpu, "executeBranchDelay", 1));
    import_set(import, "core.cracking", "gem5");
    import_note(import,
                "MinorCPU's buffers and forwarding (srcRegsRelativeLats): it is taken as a plain in-order core");
}

/* The first detailed processor: a run that fast-forwards has a simple one too. */
static const json_t *find_cpu(CoreImport *import) {
    const json_t *first = NULL;
    size_t count = 0;
    const char *path;
    json_t *object;
    json_object_foreach(import->objects, path, object) {
        bool is_detailed = json_object_get(object, "numROBEntries") || json_object_get(object, "executeIssueLimit");
        count += is_detailed;
        if (is_detailed && !first)
            first = object;
    }
    if (!first)
        import_fail(import, "it has no O3CPU or MinorCPU, and gem5's simple processors have no pipeline to model");
    if (count > 1)
        import_note(import, "%zu cores: only %s is used", count, import_text(first, "path"));
    return first;
}

void import_gem5(CoreImport *import) {
    const json_t *cpu = find_cpu(import);
    if (import->has_failed)
        return;
    double period = gem5_period(import, cpu);
    import_set(import, "clock", "%.0fHz", 1e12 / period);
    if (json_object_get(cpu, "numROBEntries"))
        import_o3(import, cpu);
    else
        import_minor(import, cpu);
    if (import_number(import, cpu, "numThreads", 1) > 1)
        import_note(import, "SMT");
    import_units(import, cpu);
    import_gem5_branch(import, import_child(import, cpu, "branchPred"));
    import_gem5_memory(import, cpu, period);
}
