#include "workload/record/emulator.h"

#include "base/numbers.h"
#include "base/system/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define PLUGIN_NAME "corecast-qemu-plugin.so"
#define HOW_TO_GET_ONE "'make' builds one that works, and CORECAST_QEMU can name the folder of another"

/* As 100 × major + minor: those whose interface plugin/qemu_api.c knows. */
enum { OLDEST_QEMU = 702, NEWEST_QEMU = 1199 };
enum { FIRST_TO_KEEP_ENVIRONMENT_ORDER = 801 };

/* With ERMS or FSRM the C library copies by REP MOVSB, which QEMU runs as one instruction a byte. QEMU's RDRAND
 * would repeat from its fixed seed. Larger Arm processors would make the C library use SVE. */
static const char *default_cpu(Isa isa) {
    if (isa == ISA_X86_64)
        return "max,-erms,-fsrm,-rdrand,-mpx,-pku,-3dnow,-3dnowext";
    return isa == ISA_AARCH64 ? "cortex-a57" : "rv64";
}

/* Beside the program in a build, and under lib/corecast in an installation. */
static bool find_own_file(const char *name, char found[PATH_MAX]) {
    static const char *const PLACES[] = {"", "/../lib/corecast"};
    char folder[PATH_MAX];
    if (!realpath("/proc/self/exe", folder))
        return false;
    *strrchr(folder, '/') = '\0';
    bool is_found = false;
    for (size_t i = 0; !is_found && i < COUNT_OF(PLACES); i++) {
        char *path = format_text("%s%s/%s", folder, PLACES[i], name);
        is_found = realpath(path, found);
        free(path);
    }
    return is_found;
}

static bool find_plugin(Emulator *emulator, Error *error) {
    if (access("/proc/self/exe", F_OK) != 0)
        return FAIL(error, "recording needs /proc, which is not mounted");
    return find_own_file(PLUGIN_NAME, emulator->plugin) ||
           FAIL(error, PLUGIN_NAME " is missing; it is built with corecast and belongs beside it");
}

static void read_output(char *const command[], char *line, size_t size) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return;
    Spawn spawn = {
        (const char *const *)command, (char *[]){NULL}, {.descriptor = ends[1]}, .errors = {.path = "/dev/null"}};
    pid_t child;
    bool is_started = !spawn_start(&spawn, &child);
    close(ends[1]);
    if (is_started) {
        ssize_t length = read(ends[0], line, size - 1);
        line[length > 0 ? length : 0] = '\0';
        spawn_wait(child);
    }
    close(ends[0]);
}

/* 0 if the command does not print one. */
static long read_version(char *const command[]) {
    char line[256] = "";
    read_output(command, line, sizeof line);
    const char *word = strstr(line, " version ");
    if (!word)
        return 0;
    char *end;
    long major = strtol(word + strlen(" version "), &end, 10);
    return 100 * major + (*end == '.' ? strtol(end + 1, NULL, 10) : 0);
}

/* A QEMU without plugins stops at that option; one with them prints its version before it loads any. */
static bool check_version(Emulator *emulator, Error *error) {
    char *qemu = emulator->qemu;
    long with_plugins = read_version((char *[]){qemu, "-plugin", "none", "-version", NULL});
    long version = with_plugins ?: read_version((char *[]){qemu, "-version", NULL});
    if (!version)
        return FAIL(error, "%s does not tell its version", qemu);
    if (version < OLDEST_QEMU || version > NEWEST_QEMU)
        return FAIL(error, "%s is QEMU %ld.%ld, and recording needs 7.2 to 11; " HOW_TO_GET_ONE, qemu, version / 100,
                    version % 100);
    if (!with_plugins)
        return FAIL(error, "%s is QEMU %ld.%ld built without plugins, as every static one is; " HOW_TO_GET_ONE, qemu,
                    version / 100, version % 100);
    emulator->version = (int)version;
    emulator->reverses_environment = version < FIRST_TO_KEEP_ENVIRONMENT_ORDER;
    return true;
}

/* The one that the user names, or else our own, or else the system's. */
static bool find_qemu(Emulator *emulator, Error *error) {
    char own[32];
    snprintf(own, sizeof own, "qemu/qemu-%s", launch_architecture(emulator->isa));
    const char *name = basename(own);
    const char *folder = getenv("CORECAST_QEMU");
    bool is_named = folder && *folder;
    if (!is_named && find_own_file(own, emulator->qemu))
        return check_version(emulator, error);
    char *path = is_named ? format_text("%s/%s", folder, name) : program_search(name) ?: format_text("/usr/bin/%s", name);
    bool is_found = realpath(path, emulator->qemu);
    free(path);
    if (!is_found && is_named)
        return FAIL(error, "CORECAST_QEMU: there is no %s in %s", name, folder);
    if (!is_found)
        return FAIL(error, "recording needs %s, which is neither with corecast nor on the PATH; " HOW_TO_GET_ONE, name);
    return check_version(emulator, error);
}

bool emulator_find(Emulator *emulator, Isa isa, const char *cpu, const char *sysroot, Error *error) {
    emulator->isa = isa;
    if (snprintf(emulator->cpu, sizeof emulator->cpu, "%s", cpu ? cpu : default_cpu(isa)) >= (int)sizeof emulator->cpu)
        return FAIL_USAGE(error, "the name of the processor is too long");
    if (sysroot && !realpath(sysroot, emulator->sysroot))
        return FAIL(error, "%s: cannot use as the sysroot: %s", sysroot, strerror(errno));
    return find_plugin(emulator, error) && find_qemu(emulator, error);
}
