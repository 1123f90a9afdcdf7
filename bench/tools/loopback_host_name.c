/* Preloaded into the daemons of slurm_cluster.py. Slurm listens either on every address or on that of the machine's
 * name, which may be a public one, or none at all. This name is loopback and needs no resolver. */
#include <stdio.h>

int gethostname(char *name, size_t size);

int gethostname(char *name, size_t size) {
    snprintf(name, size, "127.0.0.1");
    return 0;
}
