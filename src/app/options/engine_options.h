/* The options that choose a learned model, and how to run it. */
#pragma once

#include "app/options/command.h"
#include "machine/learned/engine.h"

typedef struct {
    const char *model;
    const char *back_end;
    uint64_t subtrace;
} ModelOptions;

/* clang-format off */
#define MODEL_OPTIONS_IN(Struct, member) \
    {"model", "FILE", "From 'corecast learn'; a built-in one of the preset default otherwise", \
     INTO(Struct, member.model)}, \
    {"back-end", "KIND", "What runs its network: int16 (the default), float or opencl", \
     INTO(Struct, member.back_end)}, \
    {"subtrace", "N", "µops that it times in a row, beside other such runs; 4,096 by default", \
     INTO(Struct, member.subtrace)}
/* clang-format on */

const Engine *open_engine(const ModelOptions *options, size_t threads, Error *error);
/* For --engine, which may be NULL. Leaves the result alone for the analytic one, and says how good another is. */
bool read_engine(const char *name, const ModelOptions *options, size_t threads, const Engine **engine, Error *error);
