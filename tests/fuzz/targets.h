/* One target for each reader of users' files. It is given the input as a file and as bytes, which a NUL follows. */
#pragma once

#include "design/config.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *path;
    const char *bytes;
    size_t size;
} Sample;

/* clang-format off */
#define EACH_TARGET(X) \
    X(table) X(core) X(delays) X(space) X(output) X(vectors) X(model) X(study) X(setup) X(slurm) X(calibration) \
    X(recording) X(trace) X(instruction) X(program) \
    X(container) X(timing_model) X(lesson) X(gem5_trace) X(program_image)
/* clang-format on */

#define DECLARE(name) void fuzz_##name(Sample sample);
EACH_TARGET(DECLARE)
#undef DECLARE

/* With small tables, which are quick to make. */
Config small_design(bool is_chip);

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t most);
/* Changes one section and mends the checksums, which would otherwise hide all that lies behind them. Gives the new
 * size, or 0 if the input is no sound recording. */
size_t mutate_recording(const char *path, uint8_t *data, size_t most, unsigned seed);
