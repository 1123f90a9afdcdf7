/* Follows runs of misses up or down a page, whatever instructions make them, and keeps a distance ahead of each (after
 * the stream prefetcher in Srinath et al., HPCA 2007). */
#include "base/memory.h"
#include "machine/history/prefetch/prefetcher.h"

enum {
    STREAMS = 32,
    WINDOW = 16,          /* lines from a stream's last access within which another belongs to it */
    DISTANCE_A_DEGREE = 8 /* lines that a stream runs ahead, for each one of the degree */
};

typedef struct {
    uint64_t last_used; /* zero for a free entry */
    uint64_t page;
    int64_t line;     /* of the last access */
    int64_t frontier; /* the farthest line asked for */
    int direction;    /* 1 or -1; zero until a second access */
} Stream;

typedef struct {
    CorecastCacheShape shape;
    uint64_t now;
    Stream streams[STREAMS];
} Streams;

static void *create(const CorecastCacheShape *shape) {
    Streams *self = allocate(1, sizeof *self);
    self->shape = *shape;
    return self;
}

/* The stream that the line belongs to; or else a new one, in place of the least recently used. */
static Stream *stream_of(Streams *self, uint64_t page, int64_t line) {
    Stream *oldest = self->streams;
    for (Stream *stream = self->streams; stream < self->streams + STREAMS; stream++) {
        if (stream->page == page && stream->last_used && llabs(line - stream->line) <= WINDOW)
            return stream;
        oldest = stream->last_used < oldest->last_used ? stream : oldest;
    }
    *oldest = (Stream){.page = page, .line = line};
    return oldest;
}

static size_t run_ahead(const CorecastCacheShape *shape, Stream *stream, uint64_t *addresses) {
    int64_t distance = DISTANCE_A_DEGREE * (int64_t)shape->prefetch_degree;
    size_t count = 0;
    while (count < shape->prefetch_degree && llabs(stream->frontier - stream->line) < distance) {
        int64_t next = stream->frontier + stream->direction;
        if (next < 0 || next >= shape->page / shape->line)
            break;
        stream->frontier = next;
        addresses[count++] = stream->page + next * shape->line;
    }
    return count;
}

static size_t observe(void *state, const CorecastAccess *access, uint64_t addresses[CORECAST_MAX_PREFETCHES]) {
    Streams *self = state;
    if (access->hit && !access->hit_prefetched)
        return 0;
    uint64_t page = access->address & -(uint64_t)self->shape.page;
    int64_t line = (int64_t)((access->address - page) / self->shape.line);
    Stream *stream = stream_of(self, page, line);
    stream->last_used = ++self->now;
    if (line == stream->line)
        return 0;
    int direction = line > stream->line ? 1 : -1;
    bool is_confirmed = direction == stream->direction;
    if (!is_confirmed || (line - stream->frontier) * direction > 0)
        stream->frontier = line;
    stream->line = line;
    stream->direction = direction;
    return is_confirmed ? run_ahead(&self->shape, stream, addresses) : 0;
}

const CorecastPrefetcher stream_prefetcher = {create, free, observe};
