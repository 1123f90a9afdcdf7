#include "workload/file_content.h"

#include "base/numbers.h"
#include "workload/format.h"
#include "workload/input.h"
#include "workload/traces/champsim.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { START_BYTES = 256 };

/* Every version of a format starts with `magic`. Where other programs' files do too, `mark` follows soon after it. */
static const struct {
    const char *name;
    const char *magic;
    const char *mark;
} FORMATS[] = {
    [CONTENT_NONE] = {.name = "nothing"},
    [CONTENT_OTHER] = {.name = "file"},
    [CONTENT_RECORDING] = {"recording", RECORDING_MAGIC, ""},
    [CONTENT_TRACE] = {.name = "ChampSim trace"},
    [CONTENT_STUDY] = {"study", "SQLite format 3", "CCst"},
    [CONTENT_LESSON] = {"lesson", "corecast lesson ", ""},
    [CONTENT_TIMING_MODEL] = {"timing model", "corecast model ", ""},
    [CONTENT_TABLE_MODEL] = {"model of a table", "{", "\"corecast fit\""},
};

static FileContent content_of(int descriptor) {
    uint8_t start[START_BYTES] = {0};
    size_t size;
    Error ignored;
    InputStream *input = input_open(descriptor);
    (void)input_read(input, start, sizeof start, &size, &ignored);
    input_close(input);
    for (FileContent content = 0; content < COUNT_OF(FORMATS); content++) {
        const char *magic = FORMATS[content].magic;
        const char *mark = FORMATS[content].mark;
        if (magic && memcmp(start, magic, strlen(magic)) == 0 && memmem(start, sizeof start, mark, strlen(mark)))
            return content;
    }
    return champsim_open(descriptor, &(WorkloadInfo){0}, &ignored) ? CONTENT_TRACE : CONTENT_OTHER;
}

bool file_content(const char *path, FileContent *content, Error *error) {
    struct stat status;
    *content = CONTENT_NONE;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return true;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return FAIL(error, "%s: cannot see what it holds: %s", path, strerror(errno));
    *content = content_of(descriptor);
    close(descriptor);
    return true;
}

const char *file_content_name(FileContent content) {
    return FORMATS[content].name;
}
