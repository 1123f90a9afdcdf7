#include "base/math/gsl_errors.h"

#include <gsl/gsl_errno.h>
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static size_t suspensions;
static gsl_error_handler_t *suspended_handler;

void suspend_gsl_handler(void) {
    pthread_mutex_lock(&lock);
    if (suspensions++ == 0)
        suspended_handler = gsl_set_error_handler_off();
    pthread_mutex_unlock(&lock);
}

void resume_gsl_handler(void) {
    pthread_mutex_lock(&lock);
    if (--suspensions == 0)
        gsl_set_error_handler(suspended_handler);
    pthread_mutex_unlock(&lock);
}
