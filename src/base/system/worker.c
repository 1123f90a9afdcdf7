#include "base/system/worker.h"

static void wait_through_signals(sem_t *semaphore) {
    while (sem_wait(semaphore) != 0) {
    }
}

static void *work(void *argument) {
    Worker *worker = argument;
    for (wait_through_signals(&worker->has_job); worker->job; wait_through_signals(&worker->has_job)) {
        worker->job(worker->argument);
        sem_post(&worker->is_done);
    }
    return NULL;
}

void worker_give(Worker *worker, void (*job)(void *argument), void *argument) {
    worker_wait(worker);
    if (!worker->is_started) {
        sem_init(&worker->has_job, 0, 0);
        sem_init(&worker->is_done, 0, 0);
        worker->is_started = pthread_create(&worker->thread, NULL, work, worker) == 0;
    }
    if (!worker->is_started) {
        job(argument);
        return;
    }
    worker->job = job;
    worker->argument = argument;
    worker->is_busy = true;
    sem_post(&worker->has_job);
}

void worker_wait(Worker *worker) {
    if (worker->is_busy)
        wait_through_signals(&worker->is_done);
    worker->is_busy = false;
}

void worker_stop(Worker *worker) {
    worker_wait(worker);
    if (!worker->is_started)
        return;
    worker->job = NULL;
    sem_post(&worker->has_job);
    pthread_join(worker->thread, NULL);
    worker->is_started = false;
}
