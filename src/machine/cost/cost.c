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
