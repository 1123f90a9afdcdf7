#include "simulation/groups/feed.h"

#include "base/system/worker.h"

/* Enough that waking a thread costs little beside them. */
enum { BATCHES_AHEAD = 32 };

/* Batches that are handed from one thread to the other at once. */
typedef struct {
    Feed *feed;
    GroupBatch *batches;
    size_t count;
    double progress;
    bool has_failed; /* after the last of them */
    Error error;
} Load;

struct Feed {
    UopReader *reader;
    DesignGroup *group;
    uint64_t instructions; /* still to read */
    size_t capacity;       /* of a load */
    Load loads[2];
    Load *current;
    size_t next;
    Worker worker;
};

static void fill(void *argument) {
    Load *load = argument;
    Feed *feed = load->feed;
    for (load->count = 0; load->count < feed->capacity;) {
        GroupBatch *batch = &load->batches[load->count];
        batch->uops.count = 0;
        load->has_failed =
            feed->instructions && !reader_next(feed->reader, feed->instructions, &batch->uops, &load->error);
        if (load->has_failed)
            break;
        load->count++;
        if (!batch->uops.count)
            break;
        feed->instructions -= batch->uops.instructions;
        group_prepare(feed->group, batch);
    }
    load->progress = reader_progress(feed->reader);
}

Feed *feed_open(UopReader *reader, DesignGroup *group, uint64_t instructions, bool runs_ahead) {
    Feed *feed = allocate(1, sizeof *feed);
    runs_ahead &= instructions > (uint64_t)BATCHES_AHEAD * BATCH_UOPS;
    *feed = (Feed){reader, group, instructions, .capacity = runs_ahead ? BATCHES_AHEAD : 1, .current = feed->loads};
    for (size_t i = 0; i <= runs_ahead; i++)
        feed->loads[i] = (Load){feed, .batches = allocate_aligned(feed->capacity, sizeof(GroupBatch))};
    if (runs_ahead)
        worker_give(&feed->worker, fill, &feed->loads[1]);
    return feed;
}

void feed_close(Feed *feed) {
    worker_stop(&feed->worker);
    for (Load *load = feed->loads; load < feed->loads + COUNT_OF(feed->loads); load++) {
        for (size_t i = 0; load->batches && i < feed->capacity; i++)
            group_batch_free(&load->batches[i]);
        free(load->batches);
    }
    free(feed);
}

static void take_next_load(Feed *feed) {
    feed->next = 0;
    if (!feed->loads[1].batches) {
        fill(feed->current);
        return;
    }
    Load *used = feed->current;
    worker_wait(&feed->worker);
    feed->current = &feed->loads[used == feed->loads];
    if (!feed->current->has_failed && feed->current->batches[feed->current->count - 1].uops.count)
        worker_give(&feed->worker, fill, used);
}

const GroupBatch *feed_next(Feed *feed, Error *error) {
    if (feed->next == feed->current->count && !feed->current->has_failed)
        take_next_load(feed);
    if (feed->next < feed->current->count)
        return &feed->current->batches[feed->next++];
    *error = feed->current->error;
    return NULL;
}

double feed_progress(const Feed *feed) {
    return feed->current->progress;
}
