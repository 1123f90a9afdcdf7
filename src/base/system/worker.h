/* A second thread that does one job at a time while its owner prepares the next. Starts zeroed. */
#pragma once

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>

typedef struct {
    pthread_t thread;
    sem_t has_job;
    sem_t is_done;
    void (*job)(void *argument); /* NULL ends the thread */
    void *argument;
    bool is_started;
    bool is_busy;
} Worker;

/* Waits for the job before. If no thread can be had, the job is done before this returns. */
void worker_give(Worker *worker, void (*job)(void *argument), void *argument);
void worker_wait(Worker *worker);
/* Waits, and ends the thread. */
void worker_stop(Worker *worker);
