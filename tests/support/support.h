/* What every unit test includes. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

/* Runs before every test program, so that none reads or fills the user's own cache. It also turns the cache off, so
 * that a test that compares two runs really makes both. Tests of caching set CORECAST_CACHE_SIZE. */
void use_private_cache(void);

void assert_contains(const char *text, const char *part);
