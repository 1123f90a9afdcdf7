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
} FeedBuffer;

struct Feed {
    UopReader *reader;
    DesignGroup *group;
    uint64_t instructions; /* still to read */
    size_t capacity;       /* of a buffer */
    FeedBuffer buffers[2];
    FeedBuffer *current;
    size_t next;
    Worker worker;
};

static void fill(void *argument) {
    FeedBuffer *buffer = argument;
    Feed *feed = buffer->feed;
    for (buffer->count = 0; buffer->count < feed->capacity;) {
        GroupBatch *batch = &buffer->batches[buffer->count];
        batch->uops.count = 0;
        buffer->has_failed =
            feed->instructions && !reader_next(feed->reader, feed->instructions, &batch->uops, &buffer->error);
        if (buffer->has_failed)
            break;
        buffer->count++;
        if (!batch->uops.count)
            break;
        feed->instructions -= batch->uops.instructions;
        group_prepare(feed->group, batch);
    }
    buffer->progress = reader_progress(feed->reader);
}

Feed *feed_open(UopReader *reader, DesignGroup *group, uint64_t instructions, bool runs_ahead) {
    Feed *feed = allocate(1, sizeof *feed);
    runs_ahead &= instructions > (uint64_t)BATCHES_AHEAD * BATCH_UOPS;
    *feed = (Feed){reader, group, instructions, .capacity = runs_ahead ? BATCHES_AHEAD : 1, .current = feed->buffers};
    for (size_t i = 0; i <= runs_ahead; i++)
        feed->buffers[i] = (FeedBuffer){feed, .batches = allocate_aligned(feed->capacity, sizeof(GroupBatch))};
    if (runs_ahead)
        worker_give(&feed->worker, fill, &feed->buffers[1]);
    return feed;
}

void feed_close(Feed *feed) {
    worker_stop(&feed->worker);
    for (FeedBuffer *buffer = feed->buffers; buffer < feed->buffers + COUNT_OF(feed->buffers); buffer++) {
        for (size_t i = 0; buffer->batches && i < feed->capacity; i++)
            group_batch_free(&buffer->batches[i]);
        free(buffer->batches);
    }
    free(feed);
}

static void take_next_buffer(Feed *feed) {
    feed->next = 0;
    if (!feed->buffers[1].batches) {
        fill(feed->current);
        return;
    }
    FeedBuffer *used = feed->current;
    worker_wait(&feed->worker);
    feed->current = &feed->buffers[used == feed->buffers];
    if (!feed->current->has_failed && feed->current->batches[feed->current->count - 1].uops.count)
        worker_give(&feed->worker, fill, used);
}

const GroupBatch *feed_next(Feed *feed, Error *error) {
    if (feed->next == feed->current->count && !feed->current->has_failed)
        take_next_buffer(feed);
    if (feed->next < feed->current->count)
        return &feed->current->batches[feed->next++];
    *error = feed->current->error;
    return NULL;
}

double feed_progress(const Feed *feed) {
    return feed->current->progress;
}
