/* One progress bar on standard error. It shows only on a terminal, and only once work has gone on for a moment. */
#pragma once

/* Cheap to call often, from any thread. */
void progress_show(const char *label, double fraction);
/* Removes the bar; call it before printing. */
void progress_clear(void);
/* Of a pass that draws checkpoints, which ends with 1. Where there is no bar, a long pass says once what it is. */
void progress_of_drawing(double fraction);
