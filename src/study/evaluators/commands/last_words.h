/* What a program that failed had to say. */
#pragma once

/* One printable line, to be freed: the last that speaks of an error, else the last of all. The errors come before the
 * output. Empty if there is none. */
char *last_error_line(const char *errors_path, const char *output_path);
