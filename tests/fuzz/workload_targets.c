#include "targets.h"

#include "simulation/sampling/calibration.h"
#include "simulation/simpoint/vector_file.h"
#include "simulation/simulation.h"
#include "workload/record/program.h"

#include <assert.h>
#include <string.h>

enum { MOST_SIMULATED = 20000 };

static bool carry_on(void *context, const Answer *answer) {
    (void)context, (void)answer;
    return true;
}

Config small_design(bool is_chip) {
    static const char *const SETTINGS[][2] = {
        {"l2.size", "16KiB"}, {"l1d.size", "4KiB"}, {"l1i.size", "4KiB"}, {"branch.predictor", "bimodal"}};
    static Config small;
    Error error;
    if (!small.clock) {
        config_init(&small);
        for (size_t i = 0; i < COUNT_OF(SETTINGS); i++)
            config_set(&small, SETTINGS[i][0], SETTINGS[i][1], &error);
    }
    Config design = small;
    design.cores = is_chip ? 2 : 1;
    return design;
}

static void simulate(const Workload *workload) {
    const WorkloadInfo *info = workload_info(workload);
    SimulationSettings settings = {.window.instructions = info->checkpoints ? 0 : MOST_SIMULATED,
                                   .sampling = SAMPLING_AUTO,
                                   .error = 0.02,
                                   .confidence = 0.95,
                                   .samples = 2,
                                   .threads = 1};
    Error error;
    Simulation *simulation = simulation_open(workload, &settings, &error);
    if (!simulation)
        return;
    Config design = small_design(info->threads > 1);
    Answer answer;
    simulation_run(simulation, (Question){&design, .observer = {.report = carry_on}}, &answer, &error);
    answer_free(&answer);
    simulation_close(simulation);
}

/* `run` does not verify first, so neither waits for the other. */
void fuzz_recording(Sample sample) {
    Error error;
    Workload *workload = workload_open(sample.path, &error);
    if (!workload)
        return;
    uint64_t instructions;
    uint64_t unknown;
    workload_verify(workload, NULL, &instructions, &unknown, &error);
    simulate(workload);
    workload_close(workload);
}

void fuzz_trace(Sample sample) {
    Error error;
    Workload *workload = workload_open(sample.path, &error);
    if (!workload)
        return;
    simulate(workload);
    workload_close(workload);
}

void fuzz_instruction(Sample sample) {
    size_t length = min_u64(sample.size, MAX_INSTRUCTION_BYTES);
    uint8_t *bytes = memcpy(allocate(length, 1), sample.bytes, length);
    for (Isa isa = ISA_X86_64; isa <= ISA_RISCV64; isa++) {
        for (Cracking cracking = CRACKING_NATIVE; cracking <= CRACKING_GEM5; cracking++) {
            DecodedInstruction decoded;
            isa_decode(isa, cracking, 0, bytes, length, &decoded);
            assert(decoded.count >= 1 && decoded.count <= MAX_INSTRUCTION_UOPS);
        }
        isa_is_truncated(isa, bytes, length);
    }
    free(bytes);
}

/* It reads the header or the #! line, and runs nothing. */
void fuzz_program(Sample sample) {
    Program program;
    Error error;
    if (program_open(&program, sample.path, (char *[]){"name", NULL}, &error))
        assert(program.isa != ISA_UNKNOWN);
    program_free(&program);
}

void fuzz_vectors(Sample sample) {
    Profile profile = {.seed = 1};
    Error error;
    vector_file_read(&profile, sample.path, &error);
    profile_free(&profile);
}

/* With the key and the count of tests/data/calibration-v1.json. */
void fuzz_calibration(Sample sample) {
    uint64_t cycles[3] = {0};
    calibration_read(&(Calibration){1, COUNT_OF(cycles), cycles}, sample.path);
}
