/* Numbers as text, several times faster than printf, for files of millions. */
#pragma once

#include <stddef.h>

enum { DECIMAL_TEXT = 32 };

/* A finite number: a whole one below 2^63 with every digit, any other just as "%.15g" writes it. Gives the length. */
size_t format_decimal(double number, char text[DECIMAL_TEXT]);
