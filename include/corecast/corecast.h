/* libcorecast: simulates recordings and ChampSim traces on processor designs, as `corecast run` does.
 *
 *     cc mine.c $(pkg-config --cflags --libs corecast)
 *
 * A function that can fail gives NULL or false, and fills in its CorecastError, which may be NULL. The library never
 * prints or exits, handles no signal, and does not depend on the locale. It aborts, after a warning, if memory runs out
 * or a component of your own breaks its contract.
 *
 * Threads may share designs and results that none of them changes. Each needs a simulation of its own. */
#ifndef CORECAST_CORECAST_H
#define CORECAST_CORECAST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    char message[2048]; /* names the file or the parameter, and the cause */
} CorecastError;

/* Such as "0.1.0". */
const char *corecast_version(void);

/* Warnings, say that a workload ended inside the window, are dropped unless there is a handler. It is called from any
 * thread, one at a time, and must not call the library. Set it before anything else. */
void corecast_on_warning(void (*handler)(const char *message));

/* A value for every parameter that `corecast params` lists. */
typedef struct CorecastDesign CorecastDesign;

/* `core` is a preset's name, a YAML file, or a gem5 or ChampSim configuration; NULL is the preset "default". */
CorecastDesign *corecast_design_open(const char *core, CorecastError *error);
/* As --set KEY=VALUE does: "l2.size", "1MiB". Failing changes nothing. core.width scales the core's own stage
 * widths and units, but never one that is set here, before or after it.
 * Whether the values fit together is checked when the design is simulated. */
bool corecast_design_set(CorecastDesign *design, const char *key, const char *value, CorecastError *error);
/* Like the other two that release something, it takes NULL. */
void corecast_design_close(CorecastDesign *design);

/* Zero is the default for each. */
typedef struct {
    uint64_t skip;          /* instructions to pass over */
    uint64_t warmup;        /* then to simulate without measuring */
    uint64_t instructions;  /* then to measure; all the rest */
    const char *sampling;   /* "whole", "live", "simpoint" or "smarts"; whole, unless the recording is thinned */
    double error;           /* the widest interval wanted, either way; 0.02 */
    double confidence;      /* of that interval; 0.95 */
    uint64_t seed;          /* 1 */
    uint32_t threads;       /* of the host; all its cores */
    uint32_t critical_path; /* 1 adds the metrics critical_path.CAUSE */
    uint64_t reserved[8];   /* for later releases; must be zero */
} CorecastOptions;

/* Workloads made ready for any number of designs. */
typedef struct CorecastSimulation CorecastSimulation;

/* Each path is a file from `corecast record`, or a ChampSim trace. Several run at once, as a mix. `options` may be
 * NULL. Nothing that it is given needs to outlast the call. */
CorecastSimulation *corecast_simulation_open(const char *const *paths, size_t count, const CorecastOptions *options,
                                             CorecastError *error);
void corecast_simulation_close(CorecastSimulation *simulation);

/* Metrics, under the dotted names of `corecast run --json`: "ipc", "l2.misses", "peak_power_w". */
typedef struct CorecastResult CorecastResult;

CorecastResult *corecast_simulate(CorecastSimulation *simulation, const CorecastDesign *design, CorecastError *error);
/* From 0; NULL past the last. The name lasts as long as the result. */
const char *corecast_result_name(const CorecastResult *result, size_t index);
/* NaN if there is no such metric. */
double corecast_result_value(const CorecastResult *result, const char *name);
/* How far the truth may be from a sampled value, either way, at the confidence asked for. It is 0 if every instruction
 * was simulated, and NaN if it is not known. It leaves out the error of the model itself. */
double corecast_result_margin(const CorecastResult *result, const char *name);
void corecast_result_free(CorecastResult *result);

#ifdef __cplusplus
}
#endif

#endif
