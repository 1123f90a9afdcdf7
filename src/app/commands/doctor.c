#include "app/options/command.h"
#include "app/output/json_output.h"
#include "app/output/text_table.h"
#include "base/numbers.h"
#include "base/system/disk_cache.h"
#include "base/text/units.h"
#include "machine/history/plugin/compiler.h"
#include "study/slurm/scheduler.h"
#include "workload/record/emulator.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

extern const Command doctor_command;

static const Isa ISAS[] = {ISA_X86_64, ISA_AARCH64, ISA_RISCV64};

/* Gives is_ready back. */
static bool add_check(json_t *checks, const char *name, bool is_ready, const char *detail) {
    json_array_append_new(checks,
                          json_pack("{ss sb so}", "name", name, "ok", is_ready, "detail", json_any_text(detail)));
    return is_ready;
}

static bool check_recording(json_t *checks, Isa isa) {
    Emulator emulator = {0};
    Error error;
    bool is_ready = emulator_find(&emulator, isa, NULL, NULL, &error);
    char *name = format_text("recording %s", isa_name(isa));
    char *found = format_text("%s (QEMU %d.%d) with %s", emulator.qemu, emulator.version / 100, emulator.version % 100,
                              emulator.plugin);
    add_check(checks, name, is_ready, is_ready ? found : error.message);
    free(name);
    free(found);
    return is_ready;
}

/* Compiling a header shows that the C library's are installed too. */
static bool try_compiler(Error *error) {
    FILE *log = tmpfile();
    if (!log)
        return FAIL(error, "cannot make a temporary file: %s", strerror(errno));
    const char *const arguments[] = {"-fsyntax-only", "-include", "stdlib.h", "-x", "c", "-", NULL};
    char *log_path = format_text("/proc/self/fd/%d", fileno(log));
    bool works = compiler_run(arguments, log_path, error);
    free(log_path);
    fclose(log);
    return works || FAIL_AT(error, "on Debian, install gcc and libc6-dev");
}

static bool check_compiler(json_t *checks) {
    Error error;
    bool works = try_compiler(&error);
    return add_check(checks, "compiling your own components", works, works ? compiler_name() : error.message);
}

/* Everything works without the cache, so this check always passes. */
static void describe_cache(json_t *checks) {
    char *folder = disk_cache_folder();
    char bound[QUANTITY_TEXT];
    format_quantity((double)disk_cache_bound(), UNIT_BYTES, bound);
    char *detail = !folder ? copy_text("none, since neither XDG_CACHE_HOME nor HOME is set")
                           : format_text("%s holds %.1fMiB of at most %s%s", folder, (double)disk_cache_size() / 0x1p20,
                                         bound, access(folder, W_OK | X_OK) == 0 ? "" : ", and cannot be written");
    add_check(checks, "cache", true, detail);
    free(detail);
    free(folder);
}

static bool check_slurm(json_t *checks) {
    Error error;
    size_t limit;
    SlurmQueue queue = {0};
    bool works = scheduler_array_limit(&limit, (StopCheck){0}, &error) &&
                 scheduler_list("corecast-", &queue, (StopCheck){0}, &error);
    size_t live = 0;
    for (size_t i = 0; i < queue.tasks.count; i++)
        live += !task_has_ended(&queue.tasks.items[i]);
    queue_free(&queue);
    char *found = works ? format_text("up to %zu tasks an array; %zu tasks of your studies wait or run", limit, live)
                        : copy_text(error.message);
    add_check(checks, "explore --slurm", works, found);
    free(found);
    return works;
}

static void print_checks(const json_t *checks) {
    TextTable table = {.columns = 3};
    for (size_t i = 0; i < json_array_size(checks); i++) {
        const json_t *check = json_array_get(checks, i);
        text_table_add(&table, json_is_true(json_object_get(check, "ok")) ? "ok" : "MISSING");
        text_table_add(&table, json_string_value(json_object_get(check, "name")));
        text_table_add(&table, json_string_value(json_object_get(check, "detail")));
    }
    text_table_print(&table);
}

typedef struct {
    bool slurm;
    bool json;
} DoctorOptions;

static const Option OPTIONS[] = {
    {"slurm", NULL, "Also ask the Slurm cluster", INTO(DoctorOptions, slurm)},
    {"json", NULL, "Print one JSON object", INTO(DoctorOptions, json)},
    {0},
};

static int run(int argc, char **argv) {
    DoctorOptions given = {0};
    Arguments arguments = read_arguments(&doctor_command, &given, argc, argv);
    arguments_free(&arguments);
    if (arguments.operands.count || arguments.program)
        return report_usage(&doctor_command, "it takes no operands");
    json_t *checks = json_array();
    bool is_ready = true;
    for (size_t i = 0; i < COUNT_OF(ISAS); i++)
        is_ready &= check_recording(checks, ISAS[i]);
    is_ready &= check_compiler(checks);
    describe_cache(checks);
    if (given.slurm)
        is_ready &= check_slurm(checks);
    if (given.json)
        json_print(json_pack("{sb sO}", "ok", is_ready, "checks", checks));
    else
        print_checks(checks);
    json_decref(checks);
    return is_ready ? EXIT_DONE : EXIT_FAILED;
}

const Command doctor_command = {
    .name = "doctor",
    .synopsis = "[--slurm] [--json]",
    .summary = "Say what this machine lacks, and how to get it",
    .example = "corecast doctor",
    .options = OPTIONS,
    .run = run,
};
