/* Re-reference interval prediction (Jaleel et al., ISCA 2010), on which SRRIP, DRRIP and SHiP are built. Each line has
 * two bits that say how far off its next use is thought to be. The policies differ in what a new line is given. */
#pragma once

#include "corecast/component.h"

enum { RRIP_NEAR = 0, RRIP_LONG = 2, RRIP_DISTANT = 3 };

/* A write-back says nothing of whether the program will use the line again. */
static inline bool rrip_is_reuse(const CorecastAccess *access) {
    return access->hit && access->kind != CORECAST_WRITE_BACK;
}

/* The first of a set's most distant lines. All age together until it is RRIP_DISTANT. */
static inline uint32_t rrip_victim(uint8_t *intervals, uint32_t ways) {
    uint32_t farthest = 0;
    for (uint32_t way = 1; way < ways; way++)
        farthest = intervals[way] > intervals[farthest] ? way : farthest;
    uint8_t ageing = RRIP_DISTANT - intervals[farthest];
    for (uint32_t way = 0; way < ways; way++)
        intervals[way] += ageing;
    return farthest;
}
