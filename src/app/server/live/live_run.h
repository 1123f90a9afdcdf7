/* A job's work: simulating the design of a LiveRequest, and replying as the answer forms. */
#pragma once

void live_run(const void *request);
