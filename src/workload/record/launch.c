#include "workload/record/launch.h"

#include "base/numbers.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/personality.h>
#include <unistd.h>

enum { FIRST_TO_FOLLOW_HOST_LAYOUT = 800, CURRENT_PERSONALITY = -1 };

const char *launch_architecture(Isa isa) {
    return isa == ISA_X86_64 ? "x86_64" : isa == ISA_AARCH64 ? "aarch64" : "riscv64";
}

static bool has_loader(const char *root, const Program *program) {
    char *path = format_text("%s%s", root, program->loader);
    bool exists = access(path, R_OK) == 0;
    free(path);
    return exists;
}

/* The folder that QEMU looks in before the host's own root. NULL if the loader is nowhere. */
static char *find_sysroot(const Emulator *emulator, const Program *program) {
    if (!program->loader || has_loader(emulator->sysroot, program) || has_loader("", program))
        return copy_text(emulator->sysroot);
    char *usual = format_text("/usr/%s-linux-gnu", launch_architecture(program->isa));
    if (!*emulator->sysroot && has_loader(usual, program))
        return usual;
    free(usual);
    return NULL;
}

bool launch_check(const Emulator *emulator, const Program *program, Error *error) {
    if (program->isa != emulator->isa)
        return FAIL(error, "%s: it is for %s, and the recording is of %s", program->path,
                    launch_architecture(program->isa), launch_architecture(emulator->isa));
    char *sysroot = find_sysroot(emulator, program);
    if (!sysroot)
        return FAIL(error,
                    "%s: its loader %s is missing; name the folder that holds its libraries with --sysroot, or link it "
                    "statically",
                    program->path, program->loader);
    free(sysroot);
    return true;
}

static Words qemu_arguments(const Emulator *emulator, const Program *program, int plugin, int memory) {
    Words words = {0};
    char *sysroot = find_sysroot(emulator, program);
    const char *root = sysroot && *sysroot ? sysroot : "/";
    const char *options[] = {
        emulator->qemu, "-cpu", emulator->cpu, "-seed", "1", "-L", root, "-0", program->arguments.items[0], "-plugin"};
    _Static_assert(COUNT_OF(options) + 2 == PROGRAM_ARGUMENT, "the plugin finds the program by its place");
    for (size_t i = 0; i < COUNT_OF(options); i++)
        words_add(&words, copy_text(options[i]));
    words_add(&words, format_text("/proc/self/fd/%d,plugin=%d,memory=%d,release=%d", plugin, plugin, memory,
                                  emulator->version));
    words_add(&words, copy_text("--"));
    words_add(&words, copy_text(program->path));
    for (size_t i = 1; i < program->arguments.count; i++)
        words_add(&words, copy_text(program->arguments.items[i]));
    words_add(&words, NULL);
    free(sysroot);
    return words;
}

static bool must_be_hidden(const char *variable) {
    static const char *const PREFIXES[] = {"LD_", "GLIBC_", "MALLOC_"};
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++)
        if (!strncmp(variable, PREFIXES[i], strlen(PREFIXES[i])))
            return true;
    return *variable == HIDDEN_MARK;
}

static Words qemu_environment(const Emulator *emulator, char *const environment[], int plugin) {
    Words words = {0};
    words_add(&words, format_text("LD_PRELOAD=/proc/self/fd/%d", plugin));
    size_t count = 0;
    while (environment[count])
        count++;
    for (size_t i = 0; i < count; i++) {
        const char *variable = environment[emulator->reverses_environment ? count - 1 - i : i];
        words_add(&words, must_be_hidden(variable) ? format_text("%c%s", HIDDEN_MARK, variable) : copy_text(variable));
    }
    words_add(&words, NULL);
    return words;
}

/* Above the standard three, which may be closed. */
static int open_for_qemu(const char *path, int mode, Error *error) {
    int opened = open(path, mode | O_CLOEXEC);
    int inherited = opened < 0 ? -1 : fcntl(opened, F_DUPFD, STDERR_FILENO + 1);
    if (inherited < 0)
        error_set(error, "cannot open %s: %s", path, strerror(errno));
    if (opened >= 0)
        close(opened);
    return inherited;
}

/* QEMU 7 lays a program out the same each time. Later ones follow the host's layout. */
static bool fix_address_layout(const Emulator *emulator) {
    return emulator->version < FIRST_TO_FOLLOW_HOST_LAYOUT ||
           personality(personality(CURRENT_PERSONALITY) | ADDR_NO_RANDOMIZE) != -1;
}

bool launch_has_random_layout(const Emulator *emulator) {
    int before = personality(CURRENT_PERSONALITY);
    bool is_fixed = fix_address_layout(emulator);
    personality(before);
    FILE *setting = is_fixed ? NULL : fopen("/proc/sys/kernel/randomize_va_space", "re");
    if (setting) {
        is_fixed = fgetc(setting) == '0';
        fclose(setting);
    }
    return !is_fixed;
}

/* Both files are handed over open, and the plugin closes them: then no path needs quoting, and it does not matter if
 * the recorder ends meanwhile. */
void launch(const Emulator *emulator, const Program *program, char *const environment[], Error *error) {
    int plugin = open_for_qemu(emulator->plugin, O_RDONLY, error);
    if (plugin < 0)
        return;
    int memory = open_for_qemu(emulator->memory, O_RDWR, error);
    if (memory >= 0) {
        /* The plugin's mapping keeps this lock, through forks too, so the recorder can tell when the last is gone. */
        flock(memory, LOCK_SH);
        Words arguments = qemu_arguments(emulator, program, plugin, memory);
        Words variables = qemu_environment(emulator, environment, plugin);
        fix_address_layout(emulator);
        execve(emulator->qemu, arguments.items, variables.items);
        error_set(error, "cannot run %s: %s", emulator->qemu, strerror(errno));
        words_free(&arguments);
        words_free(&variables);
        close(memory);
    }
    close(plugin);
}
