/* Delay, energy, leakage and area of memory arrays, from models fitted to CACTI. */
#pragma once

#include "design/circuits/node.h"

/* With its tags, and one port. */
Circuit cache_circuit(ProcessNode node, double bytes, double ways, double line_bytes);

Circuit tlb_circuit(ProcessNode node, double entries, double ways);

/* A µop reads two registers and writes one. */
enum { PORTS_PER_UOP = 3 };

/* A register file, or a queue that is read by position. `ports` counts those that read and those that write, and
 * is at least 2. */
Circuit ram_circuit(ProcessNode node, double entries, double bits, double ports);
/* Which does not depend on the bits. */
double ram_delay_ns(ProcessNode node, double entries, double ports);

/* A queue that is searched by content, where a read is a search of all entries. Its delay is only the array's. */
Circuit cam_circuit(ProcessNode node, double entries, double bits, double ports);
