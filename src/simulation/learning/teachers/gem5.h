/* gem5 as a teacher. */
#pragma once

#include "simulation/learning/teachers/lesson.h"

/* Of a trace as gem5_trace.h has it, the program that gem5 ran, and the core that it ran on. */
Lesson *gem5_lesson(const char *trace_path, const char *program_path, const Config *core, uint64_t most_instructions,
                    Error *error);
