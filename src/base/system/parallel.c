#include "base/system/parallel.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

typedef struct {
    ParallelTask task;
    void *context;
    size_t count;
    atomic_size_t next;
    atomic_bool is_stopped;
} ParallelLoop;

size_t host_cores(void) {
    cpu_set_t cores[MOST_THREADS / CPU_SETSIZE];
    return sched_getaffinity(0, sizeof cores, cores) == 0 ? CPU_COUNT_S(sizeof cores, cores) : 1;
}

static void *work(void *argument) {
    ParallelLoop *loop = argument;
    while (!loop->is_stopped) {
        size_t index = loop->next++;
        if (index >= loop->count)
            break;
        if (!loop->task(loop->context, index))
            loop->is_stopped = true;
    }
    return NULL;
}

bool parallel_for(size_t count, size_t threads, ParallelTask task, void *context) {
    ParallelLoop loop = {.task = task, .context = context, .count = count};
    size_t wanted = min_u64(min_u64(threads ? threads : host_cores(), MOST_THREADS), count);
    pthread_t *others = allocate(wanted + 1, sizeof *others);
    size_t started = 0;
    /* Where the host gives fewer threads than asked for, those do all the work. */
    while (started + 1 < wanted && pthread_create(&others[started], NULL, work, &loop) == 0)
        started++;
    work(&loop);
    for (size_t i = 0; i < started; i++)
        pthread_join(others[i], NULL);
    free(others);
    return !loop.is_stopped;
}
