/* Warnings that are raised in one process and wanted again in another: those of a workload, which the server opens
 * before it forks, those of a pinned design, and those that a report shows. */
#pragma once

#include <jansson.h>

/* Between these two, warnings are added to the array, besides going where they went before. */
void warnings_keep_in(json_t *texts);
void warnings_stop_keeping(void);
void warnings_raise_again(const json_t *texts);
