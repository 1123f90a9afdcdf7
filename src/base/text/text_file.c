#include "base/text/text_file.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/text/units.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>

typedef ARRAY(char) TextBuffer;

/* Of 100. ICU gives this much to bytes that merely could be in an encoding, and more once it sees signs of it. */
enum { NO_EVIDENCE = 25 };
enum { SAMPLE_BYTES = 1 << 16 };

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

/* ICU's detector is slow, so it is shown a sample from where plain ASCII ends. Only its forms of Unicode are taken: it
 * guesses other encodings from the language, and takes a table of numbers for Polish. */
static UConverter *open_converter(const TextBuffer *bytes, UErrorCode *status) {
    size_t start = 0;
    while (start < bytes->count && (signed char)bytes->items[start] > 0)
        start++;
    start -= start % sizeof(UChar32);
    UErrorCode ignored = U_ZERO_ERROR; /* to find no match counts as an error */
    UCharsetDetector *detector = ucsdet_open(&ignored);
    ucsdet_setText(detector, bytes->items + start, (int32_t)min_u64(bytes->count - start, SAMPLE_BYTES), &ignored);
    int32_t count = 0;
    const UCharsetMatch **matches = ucsdet_detectAll(detector, &count, &ignored);
    const char *name = NULL;
    for (int32_t i = 0; !name && i < count && ucsdet_getConfidence(matches[i], &ignored) > NO_EVIDENCE; i++)
        name = strstr(ucsdet_getName(matches[i], &ignored), "UTF-");
    UConverter *converter = ucnv_open(name ?: "windows-1252", status);
    ucsdet_close(detector);
    return converter;
}

/* NULL unless the bytes are text. */
static char *decode(const TextBuffer *bytes) {
    static const char MARK[] = "\ufeff";
    UErrorCode status = U_ZERO_ERROR;
    UConverter *converter = open_converter(bytes, &status);
    ucnv_setToUCallBack(converter, UCNV_TO_U_CALLBACK_STOP, NULL, NULL, NULL, &status);
    int32_t room = (int32_t)min_u64(3 * bytes->count, INT32_MAX);
    char *text = allocate((size_t)room + 1, 1);
    size_t length = ucnv_toAlgorithmic(UCNV_UTF8, converter, text, room, bytes->items, (int32_t)bytes->count, &status);
    ucnv_close(converter);
    if (U_FAILURE(status) || strlen(text) != length) {
        free(text);
        return NULL;
    }
    return strncmp(text, MARK, strlen(MARK)) != 0 ? text
                                                  : memmove(text, text + strlen(MARK), length + 1 - strlen(MARK));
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
        text = decode(&bytes);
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
