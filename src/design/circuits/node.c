#include "design/circuits/node.h"

/* Below 22 nm: Stillmaker and Baas's factors from 20 nm, for high-performance devices at 0.9, 0.85, 0.8, 0.75 and
 * 0.7 V. They give none for leakage, which here follows area times voltage. */
const NodeFacts NODES[NODE_COUNT] = {
    {90, NODE_90NM, {1, 1, 1, 1}, 1.2, 1},
    {65, NODE_65NM, {1, 1, 1, 1}, 1.1, 0.7},
    {45, NODE_45NM, {1, 1, 1, 1}, 1.0, 0.49},
    {32, NODE_32NM, {1, 1, 1, 1}, 0.9, 0.343},
    {22, NODE_22NM, {1, 1, 1, 1}, 0.8, 0.24},
    {16, NODE_22NM, .scaling = {0.676, 0.690, 0.84, 0.89}},
    {14, NODE_22NM, .scaling = {0.476, 0.479, 0.73, 0.82}},
    {10, NODE_22NM, .scaling = {0.406, 0.350, 0.40, 0.48}},
    {7, NODE_22NM, .scaling = {0.342, 0.238, 0.22, 0.28}},
};

/* The usual rule of thumb, 360 ps for each µm. CACTI's 32 KiB cache then takes 28 to 30 FO4 at each of its nodes. */
static const double FO4_NS_PER_NANOMETRE = 0.00036;

Circuit circuit_at_node(Circuit fitted, ProcessNode node) {
    const Scaling *scaling = &NODES[node].scaling;
    return (Circuit){
        .delay_ns = fitted.delay_ns * scaling->delay,
        .read_nj = fitted.read_nj * scaling->energy,
        .write_nj = fitted.write_nj * scaling->energy,
        .leakage_mw = fitted.leakage_mw * scaling->leakage,
        .area_mm2 = fitted.area_mm2 * scaling->area,
    };
}

double fo4_ns(ProcessNode node) {
    return FO4_NS_PER_NANOMETRE * NODES[NODES[node].fitted].nanometres * NODES[node].scaling.delay;
}
