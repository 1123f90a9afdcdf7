/* The terms here are those of bench/design/cacti_fit.py, in its order. */
#include "design/circuits/arrays.h"

#include "base/numbers.h"
#include "design/circuits/array_fits.h"

#include <math.h>

/* The edges of CACTI's table. */
static const double LEAST_CACHE_KIB = 8;
static const double LEAST_RAM_KIB = 0.25;
static const double NARROW_BUS_KIB = 128;
static const double MOST_WAYS = 16;
static const double SHORTEST_LINE = 32;
static const double LONGEST_LINE = 128;
static const double RAM_BITS = 64;

/* A cell that compares has ten transistors, where one that only stores has six. */
static const double CAM_CELL = 10.0 / 6;

/* Unlike fmax and fmin, these are inlined. */
static double at_least(double value, double least) {
    return value > least ? value : least;
}

static double at_most(double value, double most) {
    return value < most ? value : most;
}

/* `size` is a multiple of the table's least, which has `sizes` of them. */
ALWAYS_INLINE Circuit evaluate(const ArrayFit *fits, const double *terms, unsigned count, double size, unsigned sizes) {
    unsigned nearest = size < 1 ? 0 : min_u64(log2_floor((uint64_t)size), sizes - 1);
    double values[QUANTITIES] = {0};
    for (unsigned quantity = 0; quantity < QUANTITIES; quantity++) {
        const ArrayFit *fit = &fits[quantity];
        for (unsigned i = 0; i < count; i++)
            values[quantity] += fit->weights[i] * terms[i];
        values[quantity] *= fit->corrections[nearest];
    }
    return (Circuit){values[ACCESS_TIME], values[READ_ENERGY], values[WRITE_ENERGY], values[LEAKAGE], values[AREA]};
}

/* Beyond the table, more tags are compared side by side: energy goes on growing, and delay hardly. */
static Circuit with_more_ways(Circuit circuit, double times) {
    double root = sqrt(times);
    circuit.delay_ns *= sqrt(sqrt(root));
    circuit.read_nj *= root;
    circuit.write_nj *= root;
    return circuit;
}

static Circuit fitted_cache(ProcessNode fitted, double kib, double ways, double line_bytes) {
    double side = sqrt(kib);
    double line = at_most(at_least(line_bytes, SHORTEST_LINE), LONGEST_LINE) / 64;
    double known_ways = at_most(ways, MOST_WAYS);
    /* Comparing many ways shows in small caches; in large ones it hides behind the reading of the data. */
    double hiding = at_least(side, 4);
    const double terms[CACHE_TERMS] = {
        1,
        side,
        side * sqrt(side),
        kib,
        kib / line,
        side / line,
        known_ways * line,
        known_ways * side,
        kib > NARROW_BUS_KIB,
        at_least(known_ways - 4, 0) / hiding,
        at_least(known_ways - 8, 0) / sqrt(hiding),
        at_least(line - 1, 0) * known_ways / at_least(side, 16),
    };
    Circuit circuit = evaluate(CACHE_FITS[fitted], terms, CACHE_TERMS, kib / LEAST_CACHE_KIB, CACHE_SIZES);
    return ways > MOST_WAYS ? with_more_ways(circuit, ways / MOST_WAYS) : circuit;
}

static Circuit between(Circuit low, Circuit high, double share) {
    return (Circuit){
        low.delay_ns + share * (high.delay_ns - low.delay_ns),
        low.read_nj + share * (high.read_nj - low.read_nj),
        low.write_nj + share * (high.write_nj - low.write_nj),
        low.leakage_mw + share * (high.leakage_mw - low.leakage_mw),
        low.area_mm2 + share * (high.area_mm2 - low.area_mm2),
    };
}

/* The table's sizes are powers of two. Straight lines join them, since the terms have steps and dips in between. */
static double size_below(double kib, double least) {
    return kib > least ? least * (double)(1ULL << log2_floor((uint64_t)(kib / least))) : kib;
}

Circuit cache_circuit(ProcessNode node, double bytes, double ways, double line_bytes) {
    ProcessNode fitted = NODES[node].fitted;
    double kib = bytes / 1024;
    double below = size_below(kib, LEAST_CACHE_KIB);
    Circuit circuit = fitted_cache(fitted, below, ways, line_bytes);
    if (kib > below)
        circuit = between(circuit, fitted_cache(fitted, 2 * below, ways, line_bytes), kib / below - 1);
    return circuit_at_node(circuit, node);
}

/* An entry is eight bytes of data. Its tag is as long, and so counts as data too. */
Circuit tlb_circuit(ProcessNode node, double entries, double ways) {
    return cache_circuit(node, 16 * entries, ways, SHORTEST_LINE);
}

static Circuit side_by_side(Circuit circuit, double count) {
    circuit.read_nj *= count;
    circuit.write_nj *= count;
    circuit.leakage_mw *= count;
    circuit.area_mm2 *= count;
    return circuit;
}

static Circuit fitted_ram(ProcessNode fitted, double kib, double ports) {
    double side = sqrt(kib);
    const double terms[RAM_TERMS] = {
        1, ports, ports * ports, side, side * ports, kib, kib * ports, kib * ports * ports,
    };
    return evaluate(RAM_FITS[fitted], terms, RAM_TERMS, kib / LEAST_RAM_KIB, RAM_SIZES);
}

Circuit ram_circuit(ProcessNode node, double entries, double bits, double ports) {
    ProcessNode fitted = NODES[node].fitted;
    double kib = entries * RAM_BITS / 8 / 1024;
    double below = size_below(kib, LEAST_RAM_KIB);
    Circuit slice = fitted_ram(fitted, below, ports);
    if (kib > below)
        slice = between(slice, fitted_ram(fitted, 2 * below, ports), kib / below - 1);
    return circuit_at_node(side_by_side(slice, bits / RAM_BITS), node);
}

double ram_delay_ns(ProcessNode node, double entries, double ports) {
    return ram_circuit(node, entries, RAM_BITS, ports).delay_ns;
}

/* A search drives every column from end to end, as a write does, and then every entry's match line. */
Circuit cam_circuit(ProcessNode node, double entries, double bits, double ports) {
    Circuit circuit = ram_circuit(node, entries, bits * CAM_CELL, ports);
    circuit.read_nj = 2 * circuit.write_nj;
    return circuit;
}
