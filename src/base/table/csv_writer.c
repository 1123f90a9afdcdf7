#include "base/table/csv_writer.h"

#include "base/memory.h"
#include "base/text/decimal.h"

#include <csv.h>
#include <math.h>
#include <string.h>

/* A spreadsheet would run text that starts like a formula; an apostrophe keeps it text. */
void csv_write_text(FILE *stream, const char *text) {
    char first = text[strspn(text, " \t\r\n")];
    char *guarded = format_text("%s%s", first && strchr("=+-@", first) ? "'" : "", text);
    if (strpbrk(guarded, ",;\"' \t\r\n"))
        csv_fwrite(stream, guarded, strlen(guarded));
    else
        fputs(guarded, stream);
    free(guarded);
}

void csv_write_number(FILE *stream, double number) {
    char text[DECIMAL_TEXT];
    if (isfinite(number))
        fwrite_unlocked(text, 1, format_decimal(number, text), stream);
}
