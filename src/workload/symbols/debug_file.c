#include "workload/symbols/debug_file.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/text/text_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define SYSTEM_FOLDER "/usr/lib/debug"

char *debug_file_folders(const char *program) {
    char *beside = path_beside(program, ".");
    char *working = getcwd(NULL, 0);
    const char *here = working ? working : beside;
    char *folders = format_text(SYSTEM_FOLDER ":%s:%s/.debug:%s:%s/.debug", beside, beside, here, here);
    free(working);
    free(beside);
    return folders;
}

static bool has_checksum(int descriptor, GElf_Word checksum) {
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    uint8_t buffer[1 << 16];
    uLong sum = 0;
    ssize_t count;
    for (off_t at = 0; (count = pread(descriptor, buffer, sizeof buffer, at)) > 0; at += count)
        sum = crc32(sum, buffer, count);
    return sum == checksum;
}

static int open_linked(const char *program, const char *link, GElf_Word checksum, char **found) {
    /* What comes before the program's folder, and what after it. */
    static const char *const PLACES[][2] = {{"", ""}, {"", ".debug/"}, {SYSTEM_FOLDER, ""}};
    char *folder = path_beside(program, "");
    int descriptor = -1;
    for (size_t i = 0; descriptor < 0 && i < COUNT_OF(PLACES); i++) {
        char *path = format_text("%s%s%s%s", PLACES[i][0], folder, PLACES[i][1], link);
        int candidate = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
        if (candidate >= 0 && has_checksum(candidate, checksum)) {
            descriptor = candidate;
            *found = path;
            continue;
        }
        if (candidate >= 0)
            close(candidate);
        free(path);
    }
    free(folder);
    return descriptor;
}

int debug_file_find(Dwfl_Module *module, void **data, const char *name, Dwarf_Addr base, const char *program,
                    const char *link, GElf_Word checksum, char **found) {
    int descriptor = dwfl_build_id_find_debuginfo(module, data, name, base, program, link, checksum, found);
    return descriptor < 0 && program && link ? open_linked(program, link, checksum, found) : descriptor;
}
