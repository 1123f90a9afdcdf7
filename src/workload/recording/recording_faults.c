#include "workload/recording/recording_faults.h"

#include "base/error.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static void add(Names *warnings, char *message) {
    /* A process's name comes from the file, and must not steer the terminal. */
    for (char *letter = message; *letter; letter++)
        if (iscntrl((unsigned char)*letter))
            *letter = '?';
    warning("%s", message);
    *ARRAY_ADD(*warnings) = message;
}

static char *describe_signal(uint32_t number) {
    const char *meaning = sigdescr_np((int)number);
    return meaning ? format_text("signal %u (%s)", number, meaning) : copy_text("a signal");
}

static void add_processes(Names *warnings, const char *name, const FailedProcesses *processes, const char *fate,
                          const char *cause) {
    int room = sizeof processes->name;
    if (processes->count == 1)
        add(warnings,
            format_text("%s: one of the program's processes, %.*s, %s %s", name, room, processes->name, fate, cause));
    else if (processes->count)
        add(warnings, format_text("%s: %u of the program's processes did not finish normally; the first, %.*s, %s %s",
                                  name, processes->count, room, processes->name, fate, cause));
}

static void add_failures(Names *warnings, const RecordingSummary *summary, const char *name) {
    if (summary->exit_status && !(summary->flags & RECORDED_KILLED))
        add(warnings, format_text("%s: the program failed with status %u; the recording holds what it ran", name,
                                  summary->exit_status));
    char *status = format_text("status %u", summary->failed.cause);
    add_processes(warnings, name, &summary->failed, "failed with", status);
    free(status);
}

static void add_kills(Names *warnings, const RecordingSummary *summary, const char *name) {
    char *own_signal = describe_signal(summary->exit_status - SIGNAL_STATUS);
    char *signal = describe_signal(summary->killed.cause);
    if (summary->flags & RECORDED_KILLED)
        add(warnings, format_text("%s: the program was killed by %s; the recording holds only what ran until then",
                                  name, own_signal));
    add_processes(warnings, name, &summary->killed, "was killed by", signal);
    free(own_signal);
    free(signal);
}

static void add_doubts(Names *warnings, const RecordingSummary *summary, const char *name) {
    if (summary->flags & RECORDED_INCOMPLETE)
        add(warnings, format_text("%s: the recording is incomplete: some of the program's processes or threads are "
                                  "missing, wholly or in part, and results cover only the rest",
                                  name));
    if (summary->flags & RECORDED_OWN_TIMINGS)
        add(warnings, format_text("%s: the program read the clock and then printed numbers; any timings of its own "
                                  "are the emulator's, and say nothing of a simulated design",
                                  name));
}

Names warn_of_recording_faults(const RecordingSummary *summary, const char *name) {
    Names warnings = {0};
    add_kills(&warnings, summary, name);
    add_failures(&warnings, summary, name);
    add_doubts(&warnings, summary, name);
    return warnings;
}

void warn_of_faults_on_recording(const RecordingSummary *summary, const char *name) {
    Names warnings = {0};
    add_kills(&warnings, summary, name);
    add_doubts(&warnings, summary, name);
    names_free(&warnings);
}

void warn_of_unknown_instructions(const char *workload, double share) {
    static const double MOST_UNKNOWN = 1e-4;
    if (share > MOST_UNKNOWN)
        warning("%s: the decoder does not know about %.2g%% of the instructions; each was timed as one simple µop",
                workload, fmin(100 * share, 99));
}
