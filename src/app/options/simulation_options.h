/* The options of every command that simulates. */
#pragma once

#include "app/options/command.h"
#include "app/options/engine_options.h"
#include "study/setup.h"

/* Texts are NULL if not given. Start as DEFAULT_SIMULATION_OPTIONS. */
typedef struct {
    const char *core;
    TextList settings;
    uint64_t threads; /* 0 if not given */
    uint64_t skip;
    uint64_t warmup;
    uint64_t instructions;
    uint64_t thread;
    const char *sampling;
    const char *error;
    const char *confidence;
    const char *estimator;
    const char *baseline;
    uint64_t samples;
    uint64_t seed;
    const char *engine;
    ModelOptions model;
} SimulationOptions;

#define DEFAULT_SIMULATION_OPTIONS ((SimulationOptions){.seed = DEFAULT_SIMULATION_SETTINGS.seed})

/* clang-format off */
#define SIMULATION_OPTIONS_IN(Struct, member) \
    {"core", "CORE", "A preset, a YAML file, or a gem5 or ChampSim configuration", INTO(Struct, member.core)}, \
    {"set", "KEY=VALUE", "Change a parameter (see 'corecast params'); repeatable", INTO(Struct, member.settings)}, \
    {"threads", "N", "Host threads to use; all cores by default", INTO(Struct, member.threads)}, \
    {"skip", "N", "Pass over the first N instructions", INTO(Struct, member.skip)}, \
    {"warmup", "N", "Then simulate N without measuring them", INTO(Struct, member.warmup)}, \
    {"instructions", "N", "Then measure N; all the rest by default", INTO(Struct, member.instructions)}, \
    {"guest-thread", "N", "Simulate only the recording's Nth thread, from 1", INTO(Struct, member.thread)}, \
    {"sampling", "KIND", "whole, live, simpoint or smarts; by default, whole where that can be", \
     INTO(Struct, member.sampling)}, \
    {"error", "PERCENT", "Sample until the interval is this narrow, either way; 2% by default", \
     INTO(Struct, member.error)}, \
    {"confidence", "PERCENT", "How often the interval holds the truth; 95% by default", \
     INTO(Struct, member.confidence)}, \
    {"samples", "N", "Take N samples, whatever the error", INTO(Struct, member.samples)}, \
    {"estimator", "KIND", "Of live sampling: regression (the default) or livesim", INTO(Struct, member.estimator)}, \
    {"baseline", "CORE", "Calibrate on this core, once, which can save samples", INTO(Struct, member.baseline)}, \
    {"engine", "KIND", "What times instructions: analytic (the default) or learned", INTO(Struct, member.engine)}, \
    MODEL_OPTIONS_IN(Struct, member.model), \
    {"seed", "N", "Of all that is drawn at random; 1 by default", INTO(Struct, member.seed)}
/* clang-format on */

/* Applies --set as a new layer. Its errors are usage errors. */
bool apply_settings(const SimulationOptions *options, Config *config, Error *error);
/* Loads --core, applies --set, and resolves the result. */
bool load_design(const SimulationOptions *options, Config *config, Error *error);
/* The same, and also as it was before it was resolved. */
bool load_given_design(const SimulationOptions *options, Config *given, Config *config, Error *error);
bool read_simulation_settings(const SimulationOptions *options, SimulationSettings *settings, Error *error);
/* Takes 2% and 0.02 alike, and a bare number from 1 up as a percentage. A NULL text leaves the share alone. */
bool read_share(const char *option, const char *text, double *share, Error *error);
/* Fills in a setup for a study, which may be NULL. */
bool read_setup(const SimulationOptions *options, const TextList *workloads, const char *study, Setup *setup,
                Error *error);
