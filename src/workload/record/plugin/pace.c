/* Keeps a process's threads in step, so that their atomics are recorded in the order that they would have with a core
 * each. Otherwise a host with few cores lets one thread take a lock a thousand times while the others are not running,
 * and a simulation that obeys that order finds the program serial.
 *
 * A thread's clock is the words that it has written. Before an atomic, it waits until no running thread is behind it.
 * The time that this costs comes out of a credit, which only progress earns; with none left, threads are kept merely
 * close. A thread is only ever delayed, and not for one that has stopped. */
#include "base/system/clock.h"
#include "workload/record/plugin/plugin.h"

#include <linux/futex.h>
#include <string.h>

enum { MOST_PACED = 256, CLOSE_WORDS = 1 << 16 };
static const double MOST_CREDIT_SECONDS = 2;
static const double CREDIT_A_WORD = 1e-8;
static const double DEAREST_WAIT = 5e-4; /* a longer one was for the others' work, or for a busy host */
static const double PATIENCE_SECONDS = 0.05;
static const double GLANCE_SECONDS = 0.002;

typedef enum { UNUSED, UNBORN, RUNNING, WAITING, AWAY } ThreadState;

typedef struct {
    ThreadState activity;
    const SharedRing *ring; /* NULL until it is born */
    int64_t offset;         /* of its clock from the ring's count */
    int64_t credited;       /* the count up to which it has earned credit */
    uint64_t futex;         /* that it is away on, or 0 */
    uint64_t turn;          /* among that futex's waiters */
    pthread_cond_t may_go;
} PacedThread;

static pthread_mutex_t lock;
static PacedThread runners[MOST_PACED];
static _Atomic size_t runner_count;
static double credit;
static double charged_until; /* waits that overlap are paid for once */
static uint64_t turns;
static THREAD_LOCAL PacedThread *self;

void pace_start_process(void) {
    lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    memset(runners, 0, runner_count * sizeof *runners);
    runner_count = 0;
    credit = MOST_CREDIT_SECONDS;
    self = NULL;
}

static int64_t words_of(const PacedThread *runner) {
    return runner->ring ? (int64_t)atomic_load_explicit(&runner->ring->written, memory_order_relaxed) : 0;
}

static int64_t clock_of(const PacedThread *runner) {
    return words_of(runner) + runner->offset;
}

/* Of the other threads that are not away; NULL if there is none. */
static PacedThread *last_runner(void) {
    PacedThread *last = NULL;
    for (PacedThread *runner = runners; runner < runners + runner_count; runner++)
        if (runner != self && runner->activity != UNUSED && runner->activity != AWAY &&
            (!last || clock_of(runner) < clock_of(last)))
            last = runner;
    return last;
}

static void catch_up(PacedThread *runner, int64_t clock) {
    runner->offset += clock > clock_of(runner) ? clock - clock_of(runner) : 0;
    runner->activity = RUNNING;
    runner->futex = 0;
}

/* It may have been away for long, and the others should not wait while it makes all that up. */
static void come_back(void) {
    const PacedThread *last = last_runner();
    catch_up(self, last ? clock_of(last) - CLOSE_WORDS : 0);
}

static PacedThread *find_runner(ThreadState activity) {
    for (PacedThread *runner = runners; runner < runners + runner_count; runner++)
        if (runner->activity == activity)
            return runner;
    return NULL;
}

static PacedThread *add_runner(int64_t clock) {
    PacedThread *runner = find_runner(UNUSED);
    if (!runner && runner_count < MOST_PACED)
        runner = &runners[runner_count++];
    if (runner)
        *runner = (PacedThread){.activity = UNBORN, .offset = clock, .may_go = PTHREAD_COND_INITIALIZER};
    return runner;
}

/* On true, the lock is held and this thread is running. One that is not being recorded has no clock. */
static bool enter(void) {
    if (!own_ring->limit || shared->is_closed)
        return false;
    pthread_mutex_lock(&lock);
    self = self ?: find_runner(UNBORN) ?: add_runner(0);
    if (self && self->ring != own_ring) {
        self->ring = own_ring;
        self->credited = words_of(self);
        self->offset -= self->credited;
        self->activity = AWAY;
    }
    if (!self)
        pthread_mutex_unlock(&lock);
    else if (self->activity == AWAY)
        come_back();
    return self != NULL;
}

static void nudge(PacedThread *runner) {
    if (runner && runner->activity == WAITING)
        pthread_cond_signal(&runner->may_go);
}

static void leave(void) {
    nudge(last_runner());
    pthread_mutex_unlock(&lock);
}

/* A thread that runs says nothing as it passes this one, so look again now and then. */
static void doze(void) {
    double until = clock_seconds() + GLANCE_SECONDS;
    struct timespec time = {(time_t)until, (long)((until - (double)(time_t)until) * 1e9)};
    self->activity = WAITING;
    pthread_cond_clockwait(&self->may_go, &lock, CLOCK_MONOTONIC, &time);
    self->activity = RUNNING;
}

static void wait_for_the_others(int64_t clock) {
    int64_t seen = INT64_MIN;
    double deadline = 0;
    for (PacedThread *last; (last = last_runner()) && clock_of(last) < clock;) {
        if (clock_of(last) != seen) {
            seen = clock_of(last);
            deadline = clock_seconds() + PATIENCE_SECONDS;
        } else if (clock_seconds() > deadline) {
            last->activity = last->activity == UNBORN ? UNUSED : AWAY;
            continue;
        }
        nudge(last);
        doze();
    }
}

static void charge_since(double start) {
    double now = clock_seconds();
    double seconds = now - (start > charged_until ? start : charged_until);
    credit -= seconds < DEAREST_WAIT ? seconds : DEAREST_WAIT;
    credit = credit > -DEAREST_WAIT ? credit : -DEAREST_WAIT;
    charged_until = now;
}

void pace_atomic(void) {
    if (!enter())
        return;
    credit += CREDIT_A_WORD * (double)(words_of(self) - self->credited);
    credit = credit < MOST_CREDIT_SECONDS ? credit : MOST_CREDIT_SECONDS;
    self->credited = words_of(self);
    const PacedThread *last = last_runner();
    int64_t clock = clock_of(self) - (credit > 0 ? 0 : CLOSE_WORDS);
    if (last && clock_of(last) < clock) {
        double start = clock_seconds();
        wait_for_the_others(clock);
        charge_since(start);
    }
    pthread_mutex_unlock(&lock);
}

void pace_create_thread(void) {
    if (!enter())
        return;
    add_runner(clock_of(self));
    leave();
}

/* They count as running from now, however long the host takes to run them. The kernel too wakes the first come. */
static void wake_waiters(uint64_t futex, uint32_t count) {
    for (; count; count--) {
        PacedThread *first = NULL;
        for (PacedThread *runner = runners; runner < runners + runner_count; runner++)
            if (runner->activity == AWAY && runner->futex == futex && (!first || runner->turn < first->turn))
                first = runner;
        if (!first)
            return;
        catch_up(first, clock_of(self));
    }
}

void pace_futex(uint64_t futex, int operation, uint32_t argument) {
    if (!runner_count || !enter())
        return;
    operation &= FUTEX_CMD_MASK;
    if (operation == FUTEX_WAKE || operation == FUTEX_WAKE_BITSET) {
        wake_waiters(futex, argument);
    } else {
        self->activity = AWAY;
        self->futex = futex;
        self->turn = turns++;
    }
    leave();
}

void pace_call(bool is_exit) {
    if (!runner_count || !enter())
        return;
    self->activity = is_exit ? UNUSED : AWAY;
    self = is_exit ? NULL : self;
    leave();
}

void pace_return(void) {
    if (runner_count && enter())
        pthread_mutex_unlock(&lock);
}
