#include "workload/record/program.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FIRST_LINE = 256, MAX_INTERPRETERS = 5 }; /* as in Linux */

void words_add(Words *words, char *word) {
    *ARRAY_ADD(*words) = word;
}

void words_free(Words *words) {
    for (size_t i = 0; i < words->count; i++)
        free(words->items[i]);
    free(words->items);
    *words = (Words){0};
}

char *program_search(const char *name) {
    if (strchr(name, '/'))
        return copy_text(name);
    const char *folder = getenv("PATH");
    if (!folder)
        folder = "/usr/local/bin:/usr/bin:/bin";
    for (;; folder++) {
        int length = (int)strcspn(folder, ":");
        char *path = length ? format_text("%.*s/%s", length, folder, name) : format_text("./%s", name);
        struct stat status;
        if (stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0)
            return path;
        free(path);
        folder += length;
        if (!*folder)
            return NULL;
    }
}

static bool read_loader(Program *program, int file, const Elf64_Ehdr *header, Error *error) {
    for (size_t i = 0; i < header->e_phnum; i++) {
        Elf64_Phdr segment;
        if (pread(file, &segment, sizeof segment, (off_t)(header->e_phoff + i * sizeof segment)) != sizeof segment)
            return FAIL(error, "the program is cut short or damaged");
        if (segment.p_type != PT_INTERP)
            continue;
        char loader[PATH_MAX] = "";
        if (segment.p_filesz >= sizeof loader || pread(file, loader, segment.p_filesz, (off_t)segment.p_offset) <= 0)
            return FAIL(error, "the program is cut short or damaged");
        program->loader = copy_text(loader);
        break;
    }
    return true;
}

static bool read_elf(Program *program, int file, Error *error) {
    Elf64_Ehdr header;
    if (pread(file, &header, sizeof header, 0) != sizeof header)
        return FAIL(error, "the program is cut short or damaged");
    if (header.e_ident[EI_CLASS] != ELFCLASS64)
        return FAIL(error, "a 32-bit program cannot be recorded; build it for x86-64, AArch64 or 64-bit RISC-V");
    program->isa = header.e_machine == EM_X86_64    ? ISA_X86_64
                   : header.e_machine == EM_AARCH64 ? ISA_AARCH64
                   : header.e_machine == EM_RISCV   ? ISA_RISCV64
                                                    : ISA_UNKNOWN;
    if (program->isa == ISA_UNKNOWN || header.e_ident[EI_DATA] != ELFDATA2LSB)
        return FAIL(error, "the program is not for x86-64, AArch64 or 64-bit RISC-V (its ELF machine is number %u)",
                    header.e_machine);
    if ((header.e_type != ET_EXEC && header.e_type != ET_DYN) || header.e_entry == 0)
        return FAIL(error, "not a program, but an object file, library or core dump");
    return read_loader(program, file, &header, error);
}

/* The interpreter, and its one argument if any, go before the script's path, which replaces argv[0]. */
static bool turn_to_interpreter(Program *program, char *line, Error *error) {
    size_t length = strcspn(line, "\n");
    while (length > 0 && strchr(" \t", line[length - 1]))
        length--;
    line[length] = '\0';
    char *interpreter = line + strspn(line, " \t");
    char *end = interpreter + strcspn(interpreter, " \t");
    const char *argument = end + strspn(end, " \t");
    if (end == interpreter)
        return FAIL(error, "its #! line names no interpreter");
    if (end[-1] == '\r')
        return FAIL(error, "its #! line ends in a carriage return; save it with Unix line ends");
    *end = '\0';

    Words arguments = {0};
    words_add(&arguments, copy_text(interpreter));
    if (*argument)
        words_add(&arguments, copy_text(argument));
    words_add(&arguments, program->path);
    for (size_t i = 1; i < program->arguments.count; i++)
        words_add(&arguments, copy_text(program->arguments.items[i]));
    words_free(&program->arguments);
    program->arguments = arguments;
    program->path = copy_text(interpreter);
    return true;
}

/* Either finds the instruction set, or turns to the interpreter. */
static bool examine(Program *program, Error *error) {
    struct stat status;
    if (stat(program->path, &status) != 0)
        return FAIL(error, "cannot run: %s", strerror(errno));
    if (!S_ISREG(status.st_mode))
        return FAIL(error, "not a program, but a folder, pipe or device");
    if (access(program->path, X_OK) != 0)
        return FAIL(error, "cannot run: it is not executable");
    int file = open(program->path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return FAIL(error, "cannot read: %s", strerror(errno));
    program->is_privileged = (status.st_mode & S_ISUID && status.st_uid != geteuid()) ||
                             (status.st_mode & S_ISGID && status.st_gid != getegid());
    char start[FIRST_LINE + 1] = "";
    bool is_known;
    if (read(file, start, FIRST_LINE) < 0)
        is_known = FAIL(error, "cannot read: %s", strerror(errno));
    else if (!memcmp(start, ELFMAG, SELFMAG))
        is_known = read_elf(program, file, error);
    else if (!memcmp(start, "#!", 2))
        is_known = turn_to_interpreter(program, start + 2, error);
    else
        is_known = FAIL(error, "not a program: it is no ELF file, and has no #! line");
    close(file);
    return is_known;
}

bool program_open(Program *program, const char *path, char *const arguments[], Error *error) {
    *program = (Program){.path = copy_text(path)};
    words_add(&program->arguments, copy_text(arguments[0] ? arguments[0] : ""));
    for (size_t i = 1; arguments[0] && arguments[i]; i++)
        words_add(&program->arguments, copy_text(arguments[i]));
    for (int depth = 0; depth <= MAX_INTERPRETERS; depth++) {
        if (!examine(program, error))
            return depth ? FAIL_AT(error, "%s: its interpreter %s", path, program->path) : FAIL_AT(error, "%s", path);
        if (program->isa != ISA_UNKNOWN)
            return true;
    }
    return FAIL(error, "%s: its #! lines lead through too many scripts", path);
}

void program_free(Program *program) {
    free(program->path);
    free(program->loader);
    words_free(&program->arguments);
}
