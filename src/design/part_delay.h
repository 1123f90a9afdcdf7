/* How long each part of a design takes, by the user's table or else the models. */
#pragma once

#include "design/config.h"

/* The sizes, widths and lines of the design are not "auto". */
PartShape part_shape(const Config *config, Part part);
/* Fails if the user's table lists the part, but none so large. */
bool part_delay(const Config *config, Part part, double *nanoseconds, Error *error);

/* Entries of the tables that hold committed registers, of one kind. */
Setting architectural_registers(Setting given);
