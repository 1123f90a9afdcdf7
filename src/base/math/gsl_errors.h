/* GSL reports an error to one handler for the whole process, which by default aborts. Between these two calls, GSL
 * only returns its errors. Afterwards the handler is as it was, because it may belong to a program that uses
 * libcorecast. Any number of threads may be between the calls at once. */
#pragma once

void suspend_gsl_handler(void);
void resume_gsl_handler(void);
