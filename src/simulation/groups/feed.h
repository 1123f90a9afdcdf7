/* Reads a stretch of a workload and puts it through a group's histories, ready to be timed. With a thread to spare,
 * that runs ahead of the caller. */
#pragma once

#include "simulation/groups/design_group.h"

typedef struct Feed Feed;

/* The reader and the group's histories are the feed's until it is closed. */
Feed *feed_open(UopReader *reader, DesignGroup *group, uint64_t instructions, bool runs_ahead);
void feed_close(Feed *feed);

/* Gives a batch that lasts until the next call, and is empty only at the end; or NULL. */
const GroupBatch *feed_next(Feed *feed, Error *error);
/* As reader_progress, at about the latest batch given. */
double feed_progress(const Feed *feed);
