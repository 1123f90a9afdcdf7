/* Times several out-of-order cores at once, one in each lane of a vector, with the cycles that each would have alone.
 * They may differ in nearly anything, caches and predictors included. */
#pragma once

#include "machine/timing/core.h"
#include "machine/timing/times.h"

/* With fewer, the cores are quicker one after another. */
enum { LEAST_LANES = 3 };

/* Whether two resolved designs can be in one set of lanes. Some cannot even with themselves. */
bool lanes_can_hold(const Config *first, const Config *second);

typedef struct Lanes Lanes;

/* The cores are new ones of OUT_OF_ORDER_CORE. From now on they only give counts, and they must outlive the lanes. */
Lanes *lanes_new(void *const cores[], size_t count);
void lanes_free(Lanes *lanes);
/* Takes a history for each core. */
void lanes_run(Lanes *lanes, const UopBatch *batch, const BatchHistory *const histories[]);

/* The same three, for one width of vector. */
typedef struct {
    void *(*create)(void *const cores[], size_t count);
    void (*destroy)(void *state);
    void (*run)(void *state, const UopBatch *batch, const BatchHistory *const histories[]);
} LaneModel;

extern const LaneModel PORTABLE_LANES, AVX2_LANES, AVX512_LANES;
