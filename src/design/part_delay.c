#include "design/part_delay.h"

#include "design/circuits/arrays.h"
#include "design/circuits/logic.h"

enum { USUAL_ARCHITECTURAL_REGISTERS = 32 };

static PartShape shape_of(uint64_t size, uint64_t width) {
    return (PartShape){(double)size, (double)width};
}

Setting architectural_registers(Setting given) {
    return given ? given : USUAL_ARCHITECTURAL_REGISTERS;
}

/* Where there are two of a kind, the larger sets the depth of the stage that they share. */
PartShape part_shape(const Config *config, Part part) {
    const CoreConfig *core = &config->core;
    const TlbConfig *const tlbs[] = {&config->itlb, &config->dtlb, &config->stlb};
    if (part <= PART_L3)
        return shape_of(config->caches[part - PART_L1I].size, config->caches[part - PART_L1I].ways);
    if (part <= PART_STLB)
        return shape_of(tlbs[part - PART_ITLB]->entries,
                        min_u64(tlbs[part - PART_ITLB]->ways, tlbs[part - PART_ITLB]->entries));
    switch (part) {
    case PART_DECODE:
        return shape_of(0, max_u64(core->fetch_width, core->dispatch_width));
    case PART_RENAME:
        return shape_of(0, core->dispatch_width);
    case PART_ROB:
        return shape_of(core->rob, max_u64(core->dispatch_width, core->commit_width));
    case PART_WAKEUP_SELECT:
        return shape_of(max_u64(core->iq, core->fp_iq), core->issue_width);
    case PART_REGISTERS:
        if (core->kind == CORE_IN_ORDER)
            return shape_of(architectural_registers(core->int_arch_regs) * core->smt, core->issue_width);
        return shape_of(max_u64(core->int_regs, core->fp_regs), core->issue_width);
    case PART_LOAD_STORE_SEARCH:
        return shape_of(max_u64(core->kind == CORE_IN_ORDER ? 0 : core->lq, core->sq), core->load_ports);
    case PART_BYPASS:
        return shape_of(0, core->issue_width);
    default:
        return shape_of(0, 0);
    }
}

static double modelled_delay(const Config *config, Part part, PartShape shape) {
    ProcessNode node = (ProcessNode)config->technology.node;
    if (part <= PART_L3)
        return cache_circuit(node, shape.size, shape.width, (double)config->caches[part - PART_L1I].line).delay_ns;
    if (part <= PART_STLB)
        return tlb_circuit(node, shape.size, shape.width).delay_ns;
    double mapped = (double)(architectural_registers(config->core.int_arch_regs) * config->core.smt);
    switch (part) {
    case PART_DECODE:
        return decode_ns(node, shape.width);
    case PART_RENAME:
        return ram_delay_ns(node, mapped, PORTS_PER_UOP * shape.width);
    case PART_ROB:
        return ram_delay_ns(node, shape.size, 2 * shape.width);
    case PART_WAKEUP_SELECT:
        return wakeup_select_ns(node, shape.size, shape.width);
    case PART_REGISTERS:
        return ram_delay_ns(node, shape.size, PORTS_PER_UOP * shape.width);
    case PART_LOAD_STORE_SEARCH: /* matches addresses, picks the youngest, and reads its data */
        return wakeup_select_ns(node, shape.size, shape.width) + ram_delay_ns(node, shape.size, 2 * shape.width);
    case PART_BYPASS:
        return bypass_ns(node, shape.width);
    case PART_LATCH:
        return latch_ns(node);
    default:
        return unit_ns(node, OP_ALU + part - PART_UNIT);
    }
}

bool part_delay(const Config *config, Part part, double *nanoseconds, Error *error) {
    const TechnologyConfig *technology = &config->technology;
    PartShape shape = part_shape(config, part);
    if (delay_table_lists(technology->table, part))
        return delay_table_find(technology->table, part, shape, nanoseconds, error) ||
               FAIL_AT(error, "%s", technology->delays);
    *nanoseconds = modelled_delay(config, part, shape);
    return true;
}
