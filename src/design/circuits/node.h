/* Process nodes. CACTI's figures reach from 90 to 22 nm; smaller nodes are scaled from 22 nm. */
#pragma once

#define NODE_CHOICES "90nm 65nm 45nm 32nm 22nm 16nm 14nm 10nm 7nm"
#define NODE_NUMBERS "90 65 45 32 22 16 14 10 7"

typedef enum {
    NODE_90NM,
    NODE_65NM,
    NODE_45NM,
    NODE_32NM,
    NODE_22NM,
    NODE_16NM,
    NODE_14NM,
    NODE_10NM,
    NODE_7NM,
    NODE_COUNT,
} ProcessNode;

enum { FITTED_NODES = NODE_22NM + 1 };

typedef struct {
    double delay, energy, leakage, area;
} Scaling;

typedef struct {
    int nanometres;
    ProcessNode fitted; /* whose models stand for this node... */
    Scaling scaling;    /* ...when multiplied by these */
    double volts;       /* McPAT's, for the fitted nodes */
    double logic_scale; /* the same: area of logic, next to 90 nm */
} NodeFacts;

extern const NodeFacts NODES[NODE_COUNT];

/* One piece of hardware. */
typedef struct {
    double delay_ns;
    double read_nj;
    double write_nj;
    double leakage_mw;
    double area_mm2;
} Circuit;

/* From the node's `fitted` node to itself. */
Circuit circuit_at_node(Circuit fitted, ProcessNode node);

/* The delay of an inverter that drives four like it. */
double fo4_ns(ProcessNode node);
