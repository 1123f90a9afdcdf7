/* Logic that is no array, from published models and rules of thumb. It is far rougher than the arrays. */
#pragma once

#include "design/circuits/node.h"
#include "workload/isa/uop.h"

/* What a pipeline stage loses to its latch, skew and jitter. */
double latch_ns(ProcessNode node);

double decode_ns(ProcessNode node, double width);
/* Broadcasting `width` tags to a queue, and choosing among the entries that match. */
double wakeup_select_ns(ProcessNode node, double entries, double width);
double bypass_ns(ProcessNode node, double width);
/* Without the bypass. For a load or store, the adding of its address. */
double unit_ns(ProcessNode node, OpClass op);

typedef enum { UNIT_KIND_ALU, UNIT_KIND_MULTIPLIER, UNIT_KIND_FPU } UnitKind;

/* These have no delay, and their `read_nj` is for one use. */
Circuit unit_circuit(ProcessNode node, UnitKind kind);
/* The wires and multiplexers of one result, which reach the inputs of `width` units. */
Circuit bypass_circuit(ProcessNode node, double width);
/* All of a core that has no model of its own: control, pipeline latches and the clock tree. A use is a cycle. */
Circuit control_circuit(ProcessNode node, double stages, double width, bool is_out_of_order);
