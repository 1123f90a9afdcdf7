/* The options of the commands that read lessons. */
#pragma once

#include "app/options/command.h"
#include "simulation/learning/teachers/lesson.h"

typedef struct {
    const char *core;
    TextList settings;
    Excerpt window;
    const char *elf;
    const char *robs;
    TextList variants; /* settings, each of which makes one more lesson of a workload */
} LessonOptions;

/* clang-format off */
#define LESSON_OPTIONS_IN(Struct, member) \
    {"core", "CORE", "The teacher's core: a preset, a YAML file, or gem5's config.ini", \
     INTO(Struct, member.core)}, \
    {"set", "KEY=VALUE", "Change a parameter of it; repeatable", INTO(Struct, member.settings)}, \
    {"elf", "FILE", "The sources are gem5's traces of this program; '-' reads one from a pipe", \
     INTO(Struct, member.elf)}, \
    {"skip", "N", "Pass over a workload's first N instructions", INTO(Struct, member.window.skip)}, \
    {"instructions", "N", "Take only N of each workload or trace", INTO(Struct, member.window.instructions)}
/* clang-format on */

/* Appends one for each source: a workload, a lesson's file, or with --elf a trace. A workload gives one for each of the
 * `robs` and of the `variants`. */
bool open_lessons(const LessonOptions *options, const TextList *sources, Lessons *lessons, Error *error);
