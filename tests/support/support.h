/* What every unit test includes. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

/* Runs before every test program, so that none reads or fills the user's own cache. */
void use_private_cache(void);

void assert_contains(const char *text, const char *part);
