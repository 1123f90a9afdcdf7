/* The work behind the workbench's Live view. Each function runs in a job's own process. */
#pragma once

/* A job's work: simulating the design of a LiveRequest, and replying as the answer forms. */
void live_run(const void *request);
/* Another job's work: pinning the design of a LiveRequest, unless it comes from no file that could change. */
void pin_design(const void *request);
