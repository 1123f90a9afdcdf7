/* One progress bar on standard error. It shows only on a terminal, and only once work has gone on for a moment. */
#pragma once

/* Cheap to call often, from any thread. */
void progress_show(const char *label, double fraction);
/* Removes the bar; call it before printing. */
void progress_clear(void);
