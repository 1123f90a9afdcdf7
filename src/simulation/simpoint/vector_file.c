#include "simulation/simpoint/vector_file.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

static const char BLANKS[] = " \t";
static const char BYTE_ORDER_MARK[] = "\xef\xbb\xbf";

enum { LONGEST_LINE = 64 << 20 };

typedef ARRAY(char) TextLine;

bool is_vector_file(const char *path) {
    struct stat status;
    gzFile file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? gzopen(path, "rbe") : NULL;
    if (!file)
        return false;
    char start[64];
    int length = gzread(file, start, sizeof start);
    gzclose(file);
    return length > 0 && !memchr(start, '\0', length);
}

/* Gives false at the end of the file. It stops just past the limit. */
static bool read_line(gzFile file, TextLine *line) {
    line->count = 0;
    int byte;
    while ((byte = gzgetc(file)) >= 0 && byte != '\n' && byte != '\r' && line->count < LONGEST_LINE)
        *ARRAY_ADD(*line) = (char)(byte ? byte : '?');
    int next = byte == '\r' ? gzgetc(file) : '\n';
    if (next >= 0 && next != '\n')
        gzungetc(next, file);
    *ARRAY_ADD(*line) = '\0';
    return byte >= 0 || line->count > 1;
}

static bool read_field(const char **text, uint64_t *value) {
    if (**text != ':' || !isdigit((unsigned char)(*text)[1]))
        return false;
    char *end;
    errno = 0;
    *value = strtoull(*text + 1, &end, 10);
    *text = end;
    return !errno;
}

static bool parse_vector(const char *text, BlockVector *vector, Error *error) {
    vector->count = 0;
    if (*text++ != 'T')
        return FAIL(error, "a line of basic-block vectors starts with 'T', as in 'T:1:48 :3:24'");
    while (*(text += strspn(text, BLANKS))) {
        const char *start = text;
        uint64_t block;
        uint64_t count;
        if (!read_field(&text, &block) || !read_field(&text, &count))
            return FAIL(error, "'%.*s' is not of the form :BLOCK:COUNT", (int)min_u64(strcspn(start, BLANKS), 50),
                        start);
        if (count)
            *ARRAY_ADD(*vector) = (BlockCount){block, (double)count};
    }
    return vector->count || FAIL(error, "the interval has no instructions");
}

/* Besides comments, profilers write lines that mark places (M, S, G, I, P, C) and describe blocks. */
static bool is_remark(const char *text) {
    return !*text || *text == '#' || (*text != 'T' && isupper((unsigned char)*text) && strchr(text, ':')) ||
           !strncmp(text, "Dynamic ", 8) || !strncmp(text, "End ", 4);
}

bool vector_file_read(Profile *profile, const char *path, Error *error) {
    gzFile file = gzopen(path, "rbe");
    if (!file)
        return FAIL(error, "%s: cannot read: %s", path, strerror(errno));
    TextLine line = {0};
    BlockVector vector = {0};
    bool is_sound = true;
    for (size_t number = 1; is_sound && read_line(file, &line); number++) {
        const char *text = line.items + (strncmp(line.items, BYTE_ORDER_MARK, 3) == 0 ? 3 : 0);
        text += strspn(text, BLANKS);
        if (line.count > LONGEST_LINE)
            is_sound =
                FAIL(error, "%s:%zu: the line is longer than the limit of %dMiB", path, number, LONGEST_LINE >> 20);
        if (!is_sound || is_remark(text))
            continue;
        is_sound = parse_vector(text, &vector, error) || FAIL_AT(error, "%s:%zu", path, number);
        if (is_sound)
            profile_add(profile, &vector);
    }
    int failure;
    gzerror(file, &failure);
    if (failure != Z_OK)
        is_sound = FAIL(error, "%s: it is damaged or cut short", path);
    gzclose(file);
    free(vector.items);
    free(line.items);
    return is_sound;
}

void vector_file_write(FILE *stream, const BlockVector *vector) {
    fputc('T', stream);
    for (size_t i = 0; i < vector->count; i++)
        fprintf(stream, ":%" PRIu64 ":%.0f ", vector->items[i].block, vector->items[i].instructions);
    fputc('\n', stream);
}
