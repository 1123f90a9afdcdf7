/* What a design costs whatever it runs. These are estimates: docs/reference/technology.md says how rough. */
#pragma once

#include "machine/cost/inventory.h"
#include "machine/history/history.h"

/* Each member is named as its metric is. */
typedef struct {
    double area_mm2;
    double peak_power_w;
} StaticCost;

/* Takes microseconds, allocates nothing, and may be called from any thread. */
StaticCost static_cost(const Config *resolved);

/* Of all its copies. At the peak every port is busy in every cycle. */
StaticCost item_cost(const Item *item, Setting clock);

/* The energy of a run, from what each structure did in it. Main memory's is not counted. */

/* µops, by the unit that ran them. Loads and stores are in HistoryCounts. */
typedef struct {
    uint64_t alu;
    uint64_t multiplier;
    uint64_t fpu;
} UnitCounts;

void count_unit_uses(UnitCounts *counts, const UopBatch *batch);

/* Summed over the cores, but for the cycles, which are those elapsed. */
typedef struct {
    double cycles;
    double uops;
    double squashed;
    double replays;
    const UnitCounts *units;
    const HistoryCounts *history;
} Activity;

typedef struct {
    double joules[STRUCTURE_COUNT]; /* leakage included */
    double total;
    double leaked;
} Energy;

/* Adds that of the cores of one kind, given what they did. The shared cache leaks on the main kind's account.
 * Each figure is a sum of counts with weights that are never negative. So the counts' margins give a bound on its. */
void energy_add(Energy *energy, const Activity *activity, const Config *chip, KindOfCore kind);
