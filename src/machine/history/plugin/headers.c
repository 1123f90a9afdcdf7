#include "machine/history/plugin/headers.h"

#include "base/hash.h"
#include "machine/history/plugin/compiler.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

/* Undoes the escapes of a C string in place. Gives what follows its closing quote. */
static const char *unquote(char *text) {
    const char *at = text;
    while (*at && *at != '"') {
        unsigned byte = 0;
        size_t digits = *at == '\\' ? strspn(at + 1, "01234567") : 0;
        at += *at == '\\' && at[1];
        for (size_t i = 0; i < digits && i < 3; i++)
            byte = 8 * byte + (unsigned)(*at++ - '0');
        *text++ = (char)(digits ? byte : (unsigned char)*at++);
    }
    at += *at == '"';
    *text = '\0';
    return at;
}

/* The line `# 1 "PATH" 1` marks the start of a header, with a 3 after it for one in a system folder. Such a folder may
 * be the user's own, through -isystem. Gives NULL for any other line. */
static const char *users_header_in(char *line, const char *own_folder) {
    static const char START[] = "# 1 \"";
    if (!starts_with(line, START))
        return NULL;
    char *path = line + strlen(START);
    const char *flags = unquote(path);
    bool is_systems = path[0] == '<' || (starts_with(flags, " 1 3") && starts_with(path, "/usr/"));
    return starts_with(flags, " 1") && !is_systems && !starts_with(path, own_folder) ? path : NULL;
}

typedef struct {
    const char *own_folder;
    uint64_t hash;
    Error *error;
} Hashing;

static bool each_line(const char *path, bool (*take)(Hashing *hashing, char *line), Hashing *hashing) {
    FILE *file = fopen(path, "re");
    if (!file)
        return FAIL(hashing->error, "cannot read %s: %s", path, strerror(errno));
    char *line = NULL;
    size_t capacity = 0;
    bool is_taken = true;
    while (is_taken && getline(&line, &capacity, file) > 0)
        is_taken = take(hashing, line);
    is_taken = is_taken && (!ferror(file) || FAIL(hashing->error, "cannot read %s", path));
    free(line);
    fclose(file);
    return is_taken;
}

static bool hash_line(Hashing *hashing, char *line) {
    hashing->hash = hash_bytes(line, strcspn(line, "\r\n"), hashing->hash);
    return true;
}

static bool hash_header(Hashing *hashing, char *line) {
    const char *header = users_header_in(line, hashing->own_folder);
    return !header || each_line(header, hash_line, hashing);
}

bool hash_headers_and_options(const char *preprocessed, const char *own_folder, uint64_t *hash, Error *error) {
    const char *options = strstr(compiler_name(), " -") ?: "";
    Hashing hashing = {own_folder, hash_bytes(options, strlen(options), 0), error};
    bool is_hashed = each_line(preprocessed, hash_header, &hashing);
    *hash = hashing.hash;
    return is_hashed;
}
