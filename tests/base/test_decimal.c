#include "support.h"

#include "base/math/random.h"
#include "base/text/decimal.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static void check(double number) {
    char expected[DECIMAL_TEXT];
    char text[DECIMAL_TEXT];
    if (number == floor(number) && fabs(number) < 0x1p63)
        snprintf(expected, sizeof expected, "%lld", (long long)number);
    else
        snprintf(expected, sizeof expected, "%.15g", number);
    assert_int_equal(format_decimal(number, text), strlen(expected));
    assert_string_equal(text, expected);
}

TEST(numbers_are_written_as_printf_writes_them) {
    check(-0.0);
    for (int power = -6; power <= 20; power++) {
        double below = pow(10, power);
        double above = below;
        for (int i = 0; i < 50; i++) {
            check(below = nextafter(below, 0));
            check(above);
            above = nextafter(above, INFINITY);
        }
    }
    Random random = {1};
    for (int i = 0; i < 100000; i++) {
        check((random_unit(&random) - 0.5) * pow(10, (double)random_below(&random, 26) - 6));
        /* Few bits after the point make exact ties. */
        check(ldexp((double)(random_next(&random) >> 14), -(int)random_below(&random, 12)));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(numbers_are_written_as_printf_writes_them)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
