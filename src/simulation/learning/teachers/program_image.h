/* The code of a statically linked program, by address. */
#pragma once

#include "base/error.h"
#include "workload/isa/isa.h"

typedef struct ProgramImage ProgramImage;

ProgramImage *program_image_open(const char *path, Cracking cracking, Error *error);
void program_image_close(ProgramImage *image);
Isa program_image_isa(const ProgramImage *image);

/* NULL if the file has no code there. It lasts until the next call. */
const DecodedInstruction *program_image_decode(ProgramImage *image, uint64_t pc);
