#include "base/text/decimal.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { DIGITS = 15, MOST_PLACES = 18, MANTISSA_BITS = 53 };

static const uint64_t TENS[MOST_PLACES + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8, 1e9,
                                               1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18};

/* The size times ten to the `places`, exactly, and then rounded half to even. */
static uint64_t scale(double size, unsigned places) {
    int exponent;
    uint64_t mantissa = (uint64_t)(frexp(size, &exponent) * 0x1p53);
    unsigned shift = MANTISSA_BITS - exponent;
    unsigned __int128 product = (unsigned __int128)mantissa * TENS[places];
    unsigned __int128 half = (unsigned __int128)1 << (shift - 1);
    return (uint64_t)((product + half - 1 + (product >> shift & 1)) >> shift);
}

/* The last `places` of the digits come after the point. */
static size_t write_digits(uint64_t digits, unsigned places, int is_negative, char *text) {
    for (; places && digits % 10 == 0; places--)
        digits /= 10;
    char backwards[DECIMAL_TEXT];
    char *start = backwards + sizeof backwards;
    for (unsigned written = 0; digits || written <= places; written++, digits /= 10) {
        if (places && written == places)
            *--start = '.';
        *--start = (char)('0' + digits % 10);
    }
    if (is_negative)
        *--start = '-';
    size_t length = backwards + sizeof backwards - start;
    memcpy(text, start, length);
    text[length] = '\0';
    return length;
}

size_t format_decimal(double number, char text[DECIMAL_TEXT]) {
    double size = fabs(number);
    if (size < 0x1p63 && size == (double)(int64_t)size)
        return write_digits((uint64_t)size, 0, number < 0, text);
    if (size < 1e-3 || size >= 1e14)
        return snprintf(text, DECIMAL_TEXT, "%.15g", number);
    unsigned places = DIGITS - 1;
    while (size >= (double)TENS[DIGITS - places])
        places--;
    /* As doubles, these bounds lie just above their decimals, so no number falls on the wrong side. */
    places += (size < 1) + (size < 0.1) + (size < 0.01);
    return write_digits(scale(size, places), places, number < 0, text);
}
