/* One or more workloads that run at once, made ready for any number of designs. */
#pragma once

#include "design/chip.h"
#include "simulation/whole.h"

typedef struct Mix Mix;

/* The workloads must outlive it. Several threads may use it at once. */
Mix *mix_new(const Workload *const *workloads, size_t count);
void mix_free(Mix *mix);

size_t mix_size(const Mix *mix);
const Workload *mix_workload(const Mix *mix, size_t index);
/* Of one workload, its own. */
uint64_t mix_fingerprint(const Mix *mix);
/* A chip needs every instruction. */
bool mix_check_is_whole(const Mix *mix, Error *error);
/* Its workloads, times their copies. */
size_t mix_programs(const Mix *mix, const Config *resolved);

/* Whether more than one thread could run at a time. If not, the chip's other cores change nothing but its cost. */
bool mix_needs_chip(const Mix *mix, const Config *resolved, Window window);

/* As simulate_whole, which it is if no chip is needed. With several programs, each is also simulated alone. The
 * window's thread is the same in every call. */
bool mix_simulate(Mix *mix, const Config *resolved, Window window, Progress progress, Metrics *metrics, Error *error);

/* Adds the names of the metrics that a mix of so many workloads has for each, with meaningless values. */
void list_program_metrics(Metrics *metrics, size_t workloads);
/* One of those, by the workload's index. */
double program_metric(const Metrics *metrics, size_t workload, const char *name);
bool is_program_metric(const char *name);
