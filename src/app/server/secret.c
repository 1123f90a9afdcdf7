#include "app/server/secret.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

bool secret_draw(Secret *secret, Error *error) {
    unsigned char bytes[sizeof secret->text / 2];
    if (getentropy(bytes, sizeof bytes) != 0)
        return FAIL(error, "cannot get random bytes: %s", strerror(errno));
    for (size_t i = 0; i < sizeof bytes; i++)
        snprintf(secret->text + 2 * i, 3, "%02x", bytes[i]);
    return true;
}

bool secret_matches(const Secret *secret, const char *guess) {
    if (!guess || strlen(guess) != sizeof secret->text - 1)
        return false;
    volatile unsigned char difference = 0;
    for (size_t i = 0; i < sizeof secret->text; i++)
        difference |= secret->text[i] ^ guess[i];
    return !difference;
}
