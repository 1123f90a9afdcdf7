/* Numbers as text, for files of millions. printf takes about nine times as long, which would be most of the time of
 * `export`, and Debian's faster libraries are all C++. */
#pragma once

#include <stddef.h>

enum { DECIMAL_TEXT = 32 };

/* A finite number: a whole one below 2^63 with every digit, any other just as "%.15g" writes it. Gives the length. */
size_t format_decimal(double number, char text[DECIMAL_TEXT]);
