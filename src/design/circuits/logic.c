/* Delays are in FO4, on the scale of the Alpha 21264: at four wide, its 20-entry issue queue and its adder with the
 * bypass each fill one cycle. Areas and energies are McPAT's. */
#include "design/circuits/logic.h"

#include "design/circuits/arrays.h"

#include <math.h>

/* Hrishikesh et al.: the 21264's cycle is 17.4 FO4, and a latch takes 1.8. */
static const double STAGE_FO4 = 15.6;
static const double LATCH_FO4 = 1.8;
static const double REFERENCE_WIDTH = 4;
static const double REFERENCE_ENTRIES = 20;

/* Palacharla et al.'s wires grow with the width. With repeaters, so does their delay. */
static const double BYPASS_FO4_PER_LANE = 1.5;

/* In stages of STAGE_FO4, bypass included. These are the default core's latencies. */
static const double UNIT_STAGES[OP_COUNT] = {
    [OP_ALU] = 1,      [OP_MUL] = 3,         [OP_DIV] = 20,        [OP_FP_ADD] = 3,      [OP_FP_MUL] = 4,
    [OP_FP_FMA] = 5,   [OP_FP_DIV] = 12,     [OP_FP_SQRT] = 20,    [OP_FP_MISC] = 1,     [OP_SIMD_ALU] = 1,
    [OP_SIMD_MUL] = 4, [OP_SIMD_FP_ADD] = 3, [OP_SIMD_FP_MUL] = 4, [OP_SIMD_FP_FMA] = 5, [OP_SIMD_FP_DIV] = 14,
    [OP_BRANCH] = 1,   [OP_LOAD] = 1,        [OP_STORE] = 1,
};

double latch_ns(ProcessNode node) {
    return LATCH_FO4 * fo4_ns(node);
}

/* A stage to decode, after a tree of multiplexers that finds each lane's instruction. */
double decode_ns(ProcessNode node, double width) {
    return (STAGE_FO4 + 2 * log2(width)) * fo4_ns(node);
}

/* In picoseconds at 0.18 µm, through Palacharla et al.'s two designs: wake-up takes 204 with 32 entries at four wide
 * and 350 with 64 at eight, and select, a tree of four-way arbiters, takes about 374 in both. */
static double wakeup_select_shape(double entries, double width) {
    double wakeup = 131 + 2.28 * entries * (width + 4) / 8;
    double select = 57.5 * (1 + log2(entries));
    return wakeup + select;
}

double wakeup_select_ns(ProcessNode node, double entries, double width) {
    double stages = wakeup_select_shape(entries, width) / wakeup_select_shape(REFERENCE_ENTRIES, REFERENCE_WIDTH);
    return stages * STAGE_FO4 * fo4_ns(node);
}

double bypass_ns(ProcessNode node, double width) {
    return BYPASS_FO4_PER_LANE * width * fo4_ns(node);
}

double unit_ns(ProcessNode node, OpClass op) {
    return UNIT_STAGES[op] * STAGE_FO4 * fo4_ns(node) - bypass_ns(node, REFERENCE_WIDTH);
}

/* McPAT's integer unit at 90 nm: 1.15 W at 4 GHz and 1.3 V. */
static const double ALU_MM2 = 0.1456;
static const double ALU_NJ_PER_VOLT_SQUARED = 1.15 / 4 / (1.3 * 1.3);
static const double FPU_MM2 = 8.47;

/* A wire of 0.2 fF/µm, in nJ/V² for each mm. */
static const double WIRE_NJ_PER_MM = 0.0002;
/* McPAT's integer unit is 6,222 features high. */
static const double ALU_HEIGHT_MM_PER_NANOMETRE = 0.006222;

/* McPAT gives 56% of a core's transistors longer channels, which leak 3.7 times less. */
static const double LONG_CHANNELS = 0.44 + 0.56 / 3.7;

/* But for those, logic leaks as much for its area as a small cache does. */
static Circuit logic_circuit(ProcessNode node, double area_mm2, double energy_nj) {
    Circuit cache = cache_circuit(NODES[node].fitted, 32768, 1, 64);
    Circuit logic = {.read_nj = energy_nj, .area_mm2 = area_mm2};
    logic.leakage_mw = area_mm2 * LONG_CHANNELS * cache.leakage_mw / cache.area_mm2;
    return circuit_at_node(logic, node);
}

static double alu_nj(const NodeFacts *facts) {
    return ALU_NJ_PER_VOLT_SQUARED * facts->volts * facts->volts * facts->nanometres / 90;
}

static double fpu_nj(const NodeFacts *facts) {
    return 3 * alu_nj(facts);
}

static double fpu_mm2(const NodeFacts *facts) {
    return FPU_MM2 * facts->nanometres * facts->nanometres / (90 * 90);
}

Circuit unit_circuit(ProcessNode node, UnitKind kind) {
    const NodeFacts *facts = &NODES[NODES[node].fitted];
    if (kind == UNIT_KIND_FPU)
        return logic_circuit(node, fpu_mm2(facts), fpu_nj(facts));
    if (kind == UNIT_KIND_MULTIPLIER)
        return logic_circuit(node, 3 * ALU_MM2 * facts->logic_scale, 2 * alu_nj(facts));
    return logic_circuit(node, ALU_MM2 * facts->logic_scale, alu_nj(facts));
}

/* 64 wires, four features apart, run past every unit. One in four rises for each result. */
Circuit bypass_circuit(ProcessNode node, double width) {
    const NodeFacts *facts = &NODES[NODES[node].fitted];
    double wire_mm = 64 * width * ALU_HEIGHT_MM_PER_NANOMETRE * facts->nanometres;
    return logic_circuit(node, wire_mm * 4e-6 * facts->nanometres,
                         wire_mm / 4 * WIRE_NJ_PER_MM * facts->volts * facts->volts);
}

/* The area is McPAT's "undifferentiated core", taken to be of a four-wide one. In order it is a third of that, as in
 * McPAT at eight stages. Each cycle it spends as much for its area as a busy floating-point unit. */
Circuit control_circuit(ProcessNode node, double stages, double width, bool is_out_of_order) {
    const NodeFacts *facts = &NODES[NODES[node].fitted];
    double mm2_at_90nm = (3.57 * log(fmax(stages, 2)) - 1.2643) * width / REFERENCE_WIDTH / (is_out_of_order ? 1 : 3);
    double area_mm2 = mm2_at_90nm * facts->logic_scale;
    return logic_circuit(node, area_mm2, area_mm2 / fpu_mm2(facts) * fpu_nj(facts));
}
