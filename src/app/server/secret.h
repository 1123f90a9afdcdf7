/* Texts that nobody can guess. */
#pragma once

#include "base/error.h"

typedef struct {
    char text[33];
} Secret;

bool secret_draw(Secret *secret, Error *error);
/* Its time tells nothing of the secret. The guess may be NULL. */
bool secret_matches(const Secret *secret, const char *guess);
