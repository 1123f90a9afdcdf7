#include "workload/record/record.h"
#include "app/options/command.h"

extern const Command record_command;

static const Option OPTIONS[] = {
    {"output", "FILE", "Where to write the recording", 'o', INTO(RecordOptions, output), .writes = CONTENT_RECORDING},
    {"whole", NULL, "Keep every instruction, however long the program runs", INTO(RecordOptions, is_whole)},
    {"whole-up-to", "N", "Thin a run of more instructions than this to checkpoints (500M)",
     INTO(RecordOptions, whole_up_to)},
    {"checkpoints", "N", "Keep at most so many, and of a long run at least half as many (2048)",
     INTO(RecordOptions, most_checkpoints)},
    {"seed", "N", "For the places of the checkpoints", INTO(RecordOptions, seed)},
    {"cpu", "MODEL", "The processor that the program sees, as QEMU names it; 'max' has every extension",
     INTO(RecordOptions, cpu)},
    {"sysroot", "FOLDER", "Where a foreign program's loader and libraries are", INTO(RecordOptions, sysroot)},
    {0},
};

static int run(int argc, char **argv) {
    RecordOptions record = {0};
    Arguments arguments = read_arguments(&record_command, &record, argc, argv);
    if (!record.output || !*record.output)
        return report_usage(&record_command, "name the recording with -o FILE, before the program");
    if (!arguments.program || !arguments.program[0])
        return report_usage(&record_command, "name the program to record");
    record.program = arguments.program;
    int exit_status;
    Error error;
    return record_program(&record, &exit_status, &error) ? exit_status : report_error(&error);
}

const Command record_command = {
    .name = "record",
    .synopsis = "-o FILE [OPTION...] -- PROGRAM [ARG...]",
    .summary = "Run a program and record what it executes",
    .example = "corecast record -o xz.rec -- xz -k big.file",
    .options = OPTIONS,
    .operands_are_program = true,
    .run = run,
};
