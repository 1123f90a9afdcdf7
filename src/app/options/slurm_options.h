/* The options of a command that can evaluate on a Slurm cluster. */
#pragma once

#include "app/options/command.h"
#include "study/slurm/slurm.h"

/* Starts zeroed. Free the items of its options. */
typedef struct {
    bool is_wanted;
    SlurmSettings settings;
    TextList options;
    const char *parent; /* of the study's shared folder */
} SlurmOptions;

/* clang-format off */
#define SLURM_OPTIONS_IN(Struct, member) \
    {"slurm", NULL, "Evaluate on a Slurm cluster, as job arrays", INTO(Struct, member.is_wanted)}, \
    {"slurm-partition", "NAME", "The partition for the jobs", INTO(Struct, member.settings.partition)}, \
    {"slurm-account", "NAME", "The account that pays for them", INTO(Struct, member.settings.account)}, \
    {"slurm-time", "TIME", "A task's time limit, as sbatch takes it: 30, 4:00:00", \
     INTO(Struct, member.settings.time)}, \
    {"slurm-memory", "SIZE", "A task's memory, as sbatch takes it: 4G", INTO(Struct, member.settings.memory)}, \
    {"slurm-cpus", "N", "A task's CPUs; 1 by default", INTO(Struct, member.settings.cpus)}, \
    {"slurm-tasks", "N", "The most tasks that wait or run; 1000 by default", INTO(Struct, member.settings.tasks)}, \
    {"slurm-batch", "N", "Designs in a task; by default, a minute's worth", INTO(Struct, member.settings.batch)}, \
    {"slurm-option", "OPTION", "Any other of sbatch's, as --qos=low; repeatable", INTO(Struct, member.options)}, \
    {"slurm-folder", "FOLDER", "One that the nodes see too; the working folder by default", \
     INTO(Struct, member.parent)}
/* clang-format on */
