#include "base/text/text_file.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/text/units.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

typedef ARRAY(char) TextBuffer;

typedef struct {
    const char *name;
    const char *mark;
    size_t mark_size;
    unsigned zero_bytes; /* without a mark: which of the first four bytes are zero when the text starts in ASCII */
} TextEncoding;

static const TextEncoding ENCODINGS[] = {
    {"UTF-32LE", "\xff\xfe\0\0", 4, 0xe}, {"UTF-32BE", "\0\0\xfe\xff", 4, 0x7}, {"UTF-16LE", "\xff\xfe", 2, 0xa},
    {"UTF-16BE", "\xfe\xff", 2, 0x5},     {"UTF-8", "\xef\xbb\xbf", 3, 0},
};

static bool read_bytes(const char *path, size_t most_bytes, TextBuffer *bytes, Error *error) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return FAIL(error, "cannot read: %s", strerror(errno));
    ARRAY_RESERVE(*bytes, BUFSIZ);
    struct stat status;
    bool is_too_large = fstat(fileno(file), &status) == 0 && (size_t)status.st_size > most_bytes;
    while (!is_too_large && !feof(file) && !ferror(file)) {
        ARRAY_RESERVE(*bytes, bytes->count + BUFSIZ);
        bytes->count += fread(bytes->items + bytes->count, 1, BUFSIZ, file);
        is_too_large = bytes->count > most_bytes;
    }
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        return FAIL(error, "cannot read: %s", strerror(cause));
    char limit[QUANTITY_TEXT];
    return !is_too_large ||
           FAIL(error, "larger than the limit of %s", format_quantity((double)most_bytes, UNIT_BYTES, limit));
}

/* NULL unless the bytes are text in that encoding. */
static char *convert(char *bytes, size_t size, const char *encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == (iconv_t)-1)
        return NULL;
    size_t room = 3 * size;
    char *text = allocate(room + 1, 1);
    char *end = text;
    bool is_converted = iconv(converter, &bytes, &size, &end, &room) != (size_t)-1;
    iconv_close(converter);
    if (is_converted && text + strlen(text) == end)
        return text;
    free(text);
    return NULL;
}

static char *decode(char *bytes, size_t size) {
    unsigned zero_bytes = 0;
    for (size_t i = 0; i < 4 && i < size; i++)
        zero_bytes |= (unsigned)!bytes[i] << i;
    for (const TextEncoding *encoding = ENCODINGS; encoding < ENCODINGS + COUNT_OF(ENCODINGS); encoding++)
        if (size >= encoding->mark_size && memcmp(bytes, encoding->mark, encoding->mark_size) == 0)
            return convert(bytes + encoding->mark_size, size - encoding->mark_size, encoding->name);
    char *text = NULL;
    for (size_t i = 0; i < COUNT_OF(ENCODINGS); i++)
        if (ENCODINGS[i].zero_bytes == zero_bytes)
            text = convert(bytes, size, ENCODINGS[i].name);
    if (!text)
        text = convert(bytes, size, "WINDOWS-1252");
    return text ? text : convert(bytes, size, "ISO-8859-1");
}

static void unify_line_ends(char *text) {
    char *end = text;
    for (const char *at = text; *at; at++)
        if (at[0] != '\r' || at[1] != '\n')
            *end++ = *at == '\r' ? '\n' : *at;
    *end = '\0';
}

static const char *why_no_text(const TextBuffer *bytes) {
    if (!memcmp(bytes->items, "PK\3\4", 4) || !memcmp(bytes->items, "\xd0\xcf\x11\xe0", 4))
        return "not a text file, but a spreadsheet or an archive; save a table as CSV";
    if (!memcmp(bytes->items, "\x1f\x8b", 2) || !memcmp(bytes->items, "\3757zXZ", 5))
        return "not a text file, but a compressed one";
    return "not a text file, or one that is cut short";
}

char *text_file_read(const char *path, size_t most_bytes, Error *error) {
    TextBuffer bytes = {0};
    char *text = NULL;
    if (read_bytes(path, most_bytes, &bytes, error)) {
        text = decode(bytes.items, bytes.count);
        if (!text)
            error_set(error, "%s", why_no_text(&bytes));
    }
    free(bytes.items);
    if (text)
        unify_line_ends(text);
    else
        error_locate(error, "%s", path);
    return text;
}

char *path_beside(const char *file, const char *path) {
    const char *slash = strrchr(file, '/');
    if (!slash || path[0] == '/')
        return copy_text(path);
    return format_text("%.*s/%s", (int)(slash - file), file, path);
}
