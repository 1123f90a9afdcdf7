#include "machine/timing/out_of_order/lanes/lane_cores.h"

const LaneModel PORTABLE_LANES = {create, destroy, run};
