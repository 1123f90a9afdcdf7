#include "workload/record/record.h"

#include "base/numbers.h"
#include "base/system/folder.h"
#include "workload/record/collector.h"
#include "workload/record/emulator.h"
#include "workload/record/signals.h"
#include "workload/recording/recording_faults.h"

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/utsname.h>
#include <sys/wait.h>

enum { CANNOT_RUN_STATUS = 127, DEFAULT_WHOLE_UP_TO = 500000000 };

static bool open_program(const RecordOptions *options, Program *program, Error *error) {
    const char *name = options->program[0];
    char *path = program_search(name);
    if (!path && access(name, F_OK) == 0)
        return FAIL(error, "%s: no such program on the PATH; for the file in this folder, write ./%s", name, name);
    if (!path)
        return FAIL(error, "%s: no such program on the PATH", name);
    bool is_open = program_open(program, path, options->program, error);
    free(path);
    return is_open;
}

static _Noreturn void become_program(const RecordOptions *options, const Program *program, Shared *shared) {
    signals_give_back();
    if (options->stdout_to_stderr)
        dup2(STDERR_FILENO, STDOUT_FILENO);
    launch(&shared->emulator, program, environ, &shared->launch_error);
    _exit(CANNOT_RUN_STATUS);
}

static bool must_wait_for_children(const Collector *collector) {
    return collector_has_processes(collector) && !signals_say_stop() && !collector->shared->is_closed;
}

static void wait_for_children(const RecordOptions *options, Collector *collector) {
    if (must_wait_for_children(collector))
        warning("%s has ended; waiting for the children that it left running. Ctrl-C stops the recording here",
                options->program[0]);
    while (must_wait_for_children(collector))
        collector_poll(collector);
}

static bool run(const RecordOptions *options, const Program *program, Collector *collector, RecordingSummary *summary,
                Error *error) {
    pid_t child = fork();
    if (child < 0)
        return FAIL(error, "cannot start QEMU: %s", strerror(errno));
    if (child == 0)
        become_program(options, program, collector->shared);
    signals_forward_to(child);
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0)
        collector_poll(collector);
    signals_stop_forwarding();
    wait_for_children(options, collector);
    collector_finish(collector);
    summary->flags |= WIFSIGNALED(status) ? RECORDED_KILLED : 0;
    summary->exit_status = WIFSIGNALED(status) ? SIGNAL_STATUS + WTERMSIG(status) : WEXITSTATUS(status);
    collector_count_failures(collector, child, summary);

    const char *name = options->program[0];
    if (collector->encoder.saw_corruption)
        return FAIL(error, "%s: the program wrote over the recorder's memory, so there is no recording", name);
    /* Committing tells why a write failed. */
    if (collector->encoder.writer->instructions > 0 || writer_has_failed(collector->encoder.writer))
        return true;
    if (*collector->shared->launch_error.message)
        return FAIL(error, "%s", collector->shared->launch_error.message);
    return FAIL(error, "%s: QEMU ended before the program's first instruction, so there is no recording", name);
}

/* Gives whether anything is missing. */
static bool warn_of_gaps(const Collector *collector) {
    const Shared *shared = collector->shared;
    bool has_notes = shared->note_count > MAX_NOTES;
    for (size_t i = 0; i < min_u64(shared->note_count, MAX_NOTES); i++) {
        const UnrecordedProgram *note = &shared->notes[i];
        if (note->stands)
            warning("a program was run but not recorded: %.*s", (int)sizeof note->text, note->text);
        has_notes |= note->stands;
    }
    if (shared->note_count > MAX_NOTES)
        warning("up to %u more programs were run but not recorded", shared->note_count - MAX_NOTES);
    if (shared->lost_threads)
        warning("%u threads were not recorded: at most %d can be at once", shared->lost_threads, MAX_RINGS);
    if (shared->is_out_of_blocks)
        warning("the recording stops early: the program ran more different code than a recording can hold");
    if (collector->left_children)
        warning("the recording was stopped while some of the program's children still ran");
    else if (shared->unborn > 0)
        warning("%d of the program's processes ended before their first instruction", shared->unborn);
    return has_notes || shared->lost_threads || shared->is_out_of_blocks || collector->left_children ||
           shared->unborn > 0;
}

static void warn_of_lacking_instruction(const RecordOptions *options) {
    warning("it may use an instruction that the emulated processor lacks: %sbuild it for an older processor (QEMU has "
            "no AVX-512)",
            options->cpu ? "" : "record with --cpu max, or ");
}

static void warn_of_lacking_call(const RecordOptions *options, int32_t call) {
    char numbered[32];
    snprintf(numbered, sizeof numbered, "number %d", call);
    const char *name = call == LACKS_CLONE3     ? "clone3"
                       : call == LACKS_RSEQ     ? "rseq"
                       : call == LACKS_IO_URING ? "io_uring_setup"
                                                : numbered;
    warning("%s failed after QEMU answered the system call %s with ENOSYS; if it works without corecast, build or "
            "configure it for a kernel that lacks that call",
            options->program[0], name);
}

/* The loader has said which, and ends with this status. */
static void warn_of_missing_library(const Program *program, uint32_t exit_status) {
    struct utsname host;
    if (exit_status == CANNOT_RUN_STATUS && program->loader && uname(&host) == 0 &&
        strcmp(host.machine, launch_architecture(program->isa)) != 0)
        warning("if a library of %s is missing, only its loader was recorded: name the folder that holds its libraries "
                "with --sysroot or LD_LIBRARY_PATH, or link it statically",
                program->path);
}

static void warn_of_faults(const RecordOptions *options, const RecordingSummary *summary) {
    warn_of_faults_on_recording(summary, options->name ?: options->output);
    bool was_killed_by_sigill = summary->flags & RECORDED_KILLED && summary->exit_status == SIGNAL_STATUS + SIGILL;
    if (was_killed_by_sigill || summary->killed.cause == SIGILL)
        warn_of_lacking_instruction(options);
}

static void summarise(const RecordOptions *options, const Collector *collector, RecordingSummary *summary) {
    const Shared *shared = collector->shared;
    snprintf(summary->program, sizeof summary->program, "%s", basename(options->program[0]));
    if (shared->prints_timings)
        summary->flags |= RECORDED_OWN_TIMINGS;
    if (warn_of_gaps(collector))
        summary->flags |= RECORDED_INCOMPLETE;
    warn_of_faults(options, summary);
    if (summary->exit_status && shared->lacking_call)
        warn_of_lacking_call(options, shared->lacking_call);
    if (collector->encoder.uses_regions) {
        summary->flags |= RECORDED_REGIONS;
        warning("%s marks regions of interest; the recording holds only what ran inside them", options->program[0]);
    }
    if (launch_has_random_layout(&shared->emulator)) {
        summary->flags |= RECORDED_RANDOM_LAYOUT;
        warning("this recording will not repeat exactly: address randomisation cannot be turned off here, so another "
                "has other addresses. Docker allows it with --security-opt seccomp=unconfined");
    }
}

static bool record_into(RecordingWriter *writer, const RecordOptions *options, const Program *program,
                        const Emulator *emulator, RecordingSummary *summary, Error *error) {
    Collector *collector = collector_open(emulator, writer, error);
    if (!collector)
        return false;
    bool has_run = run(options, program, collector, summary, error);
    if (has_run) {
        summarise(options, collector, summary);
        warn_of_missing_library(program, summary->exit_status);
    }
    if (has_run && !options->is_whole && !options->whole_up_to && writer->instructions > DEFAULT_WHOLE_UP_TO &&
        collector->encoder.threads_started > collector->shared->processes)
        warning(
            "%s has threads, and ran too long to be kept whole; to simulate it on several cores, record with --whole",
            options->program[0]);
    collect_mappings(collector->shared, &writer->mappings);
    collector_close(collector);
    return has_run;
}

static bool write_recording(const RecordOptions *options, const Program *program, const Emulator *emulator,
                            int *exit_status, Error *error) {
    RecordingWriter writer;
    RecordingSummary summary = {0};
    if (!writer_open(&writer, options->output, program->isa, error))
        return false;
    Thinning thinning = {options->seed, options->most_checkpoints ?: DEFAULT_MOST_CHECKPOINTS,
                         options->whole_up_to ?: DEFAULT_WHOLE_UP_TO};
    if (!(options->is_whole || writer_thin(&writer, thinning, error)) ||
        !record_into(&writer, options, program, emulator, &summary, error)) {
        writer_discard(&writer);
        return false;
    }
    *exit_status = (int)summary.exit_status;
    return writer_commit(&writer, &summary, error);
}

/* Otherwise the recording could be given the number of a closed one, and warnings be written into it. */
static void occupy_standard_descriptors(void) {
    int descriptor;
    do
        descriptor = open("/dev/null", O_RDWR | O_CLOEXEC);
    while (descriptor >= 0 && descriptor <= STDERR_FILENO);
    if (descriptor >= 0)
        close(descriptor);
}

bool record_program(const RecordOptions *options, int *exit_status, Error *error) {
    Program program = {0};
    Emulator emulator = {0};
    occupy_standard_descriptors();
    bool is_recorded = open_program(options, &program, error) &&
                       emulator_find(&emulator, program.isa, options->cpu, options->sysroot, error) &&
                       launch_check(&emulator, &program, error);
    if (is_recorded) {
        if (program.is_privileged)
            warning("%s is set-user-ID or set-group-ID, and runs here without that privilege", program.path);
        signals_take_over();
        is_recorded = write_recording(options, &program, &emulator, exit_status, error);
        signals_give_back();
    }
    program_free(&program);
    return is_recorded;
}

Workload *record_temporarily(char **program, bool is_whole, Error *error) {
    char *folder = make_private_folder(temporary_root());
    if (!folder) {
        error_set(error, "%s: cannot make a folder for the recording: %s", temporary_root(), strerror(errno));
        return NULL;
    }
    char *path = format_text("%s/recording", folder);
    int status;
    RecordOptions options = {path, program, .name = program[0], .stdout_to_stderr = true, .is_whole = is_whole};
    Workload *workload = record_program(&options, &status, error) ? workload_open_as(path, program[0], error) : NULL;
    unlink(path);
    rmdir(folder);
    free(path);
    free(folder);
    return workload;
}
