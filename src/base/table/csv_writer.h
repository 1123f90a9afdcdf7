/* The cells of a CSV file. The caller writes the commas and the line ends. */
#pragma once

#include <stdio.h>

/* Quoted where that is needed, and kept from being run as a spreadsheet's formula. */
void csv_write_text(FILE *stream, const char *text);
/* Writes nothing for a number that is not finite. */
void csv_write_number(FILE *stream, double number);
