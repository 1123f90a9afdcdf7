#include "workload/record/record.h"
#include "app/options/command.h"
#include "app/output/progress.h"
#include "workload/convert/convert.h"

extern const Command record_command;

typedef struct {
    RecordOptions record;
    const char *source;
} RecordArguments;

static const Option OPTIONS[] = {
    {"output", "FILE", "Where to write the recording", 'o', INTO(RecordArguments, record.output),
     .writes = CONTENT_RECORDING},
    {"from", "FILE", "In place of a program, a ChampSim trace or a whole recording to give checkpoints to",
     INTO(RecordArguments, source)},
    {"whole", NULL, "Keep every instruction, however long the program runs", INTO(RecordArguments, record.is_whole)},
    {"whole-up-to", "N", "Thin a run of more instructions than this to checkpoints (500M; with --from, 0)",
     INTO(RecordArguments, record.whole_up_to)},
    {"checkpoints", "N", "Keep at most so many, and of a long run at least half as many (2048)",
     INTO(RecordArguments, record.most_checkpoints)},
    {"seed", "N", "For the places of the checkpoints", INTO(RecordArguments, record.seed)},
    {"cpu", "MODEL", "The processor that the program sees, as QEMU names it; 'max' has every extension",
     INTO(RecordArguments, record.cpu)},
    {"sysroot", "FOLDER", "Where a foreign program's loader and libraries are", INTO(RecordArguments, record.sysroot)},
    {0},
};

static void show_progress(double fraction) {
    progress_show("Reading", fraction);
}

static int record_from(const char *source, const RecordOptions *record, const Arguments *arguments) {
    if (arguments->program)
        return report_usage(&record_command, "give either --from or a program, not both");
    if (record->cpu || record->sysroot)
        return report_usage(&record_command, "--cpu and --sysroot are for a program, not for --from");
    Error error;
    bool is_done = record_from_file(source, record, show_progress, &error);
    progress_clear();
    return is_done ? EXIT_DONE : report_error(&error);
}

static int run(int argc, char **argv) {
    RecordArguments given = {0};
    Arguments arguments = read_arguments(&record_command, &given, argc, argv);
    RecordOptions record = given.record;
    if (!record.output || !*record.output)
        return report_usage(&record_command, "name the recording with -o FILE, before the program");
    if (record.most_checkpoints &&
        (record.most_checkpoints < FEWEST_CHECKPOINTS || record.most_checkpoints > MOST_SEGMENTS))
        return report_usage(&record_command, "--checkpoints must be from %d to %d", FEWEST_CHECKPOINTS, MOST_SEGMENTS);
    if (given.source)
        return record_from(given.source, &record, &arguments);
    if (!arguments.program || !arguments.program[0])
        return report_usage(&record_command, "name the program to record");
    record.program = arguments.program;
    int exit_status;
    Error error;
    return record_program(&record, &exit_status, &error) ? exit_status : report_error(&error);
}

const Command record_command = {
    .name = "record",
    .synopsis = "-o FILE [OPTION...] {-- PROGRAM [ARG...] | --from TRACE}",
    .summary = "Run a program and record what it executes",
    .example = "corecast record -o xz.rec -- xz -k big.file",
    .options = OPTIONS,
    .operands_are_program = true,
    .run = run,
};
