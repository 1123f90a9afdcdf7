#include "machine/history/plugin/compiler.h"

#include "base/hash.h"
#include "base/memory.h"
#include "base/system/spawn.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_SHOWN = 1400 };

const char *compiler_name(void) {
    const char *name = getenv("CC");
    return name && name[strspn(name, " ")] ? name : "cc";
}

/* To be freed. GCC finds its own parts through PATH, so one is added where there is none. */
static char **environment_with_path(void) {
    size_t count = 0;
    while (environ[count])
        count++;
    char **environment = memcpy(allocate(count + 2, sizeof *environ), environ, count * sizeof *environ);
    if (!getenv("PATH"))
        environment[count] = "PATH=/usr/bin:/bin";
    return environment;
}

/* Returns an errno value. $CC may be several words, as in "ccache gcc". */
static int start(const char *const *arguments, const char *log, pid_t *child) {
    ARRAY(const char *) command = {0};
    char *words = copy_text(compiler_name());
    char *rest;
    for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
        *ARRAY_ADD(command) = word;
    for (; *arguments; arguments++)
        *ARRAY_ADD(command) = *arguments;
    *ARRAY_ADD(command) = NULL;
    char **environment = environment_with_path();
    (void)!truncate(log, 0);
    Spawn spawn = {command.items, environment, .output = {.path = log}, .errors = {.descriptor = STDOUT_FILENO}};
    int cause = spawn_start(&spawn, child);
    free(environment);
    free(command.items);
    free(words);
    return cause;
}

/* The first messages are the ones that matter. Only whole lines are kept, if there are any. */
static void read_messages(const char *log, char messages[MOST_SHOWN + 1]) {
    FILE *file = fopen(log, "re");
    size_t length = file ? fread(messages, 1, MOST_SHOWN, file) : 0;
    if (file)
        fclose(file);
    const char *last_newline = memrchr(messages, '\n', length);
    messages[last_newline ? (size_t)(last_newline - messages) : length] = '\0';
}

bool compiler_run(const char *const *arguments, const char *log, Error *error) {
    pid_t child;
    int cause = start(arguments, log, &child);
    if (cause)
        return FAIL(error, "cannot run the C compiler '%s': %s; install gcc, or name another in CC", compiler_name(),
                    strerror(cause));
    int status = spawn_wait(child);
    if (status < 0)
        return FAIL(error, "cannot wait for the C compiler: %s", strerror(errno));
    char messages[MOST_SHOWN + 1] = "";
    read_messages(log, messages);
    if (!WIFEXITED(status) || WEXITSTATUS(status) != 0)
        return FAIL(error, "does not compile with %s:\n%s", compiler_name(), messages);
    if (*messages)
        warning("%s", messages);
    return true;
}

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
