/* While a program is recorded, the signals that would end the recorder go to the program instead, so that the
 * recorder lives to finish the file. One recording at a time. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* Holds the signals back until there is a child to pass them to. */
void signals_take_over(void);
void signals_forward_to(pid_t child);
/* From here on they are dropped. */
void signals_stop_forwarding(void);
/* Whether Ctrl-C, or another signal that asks for an end, has come since they were taken over. */
bool signals_say_stop(void);
/* Restores what was there before; in the child too. */
void signals_give_back(void);
