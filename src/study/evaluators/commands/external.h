/* What all of an outside simulator's designs share. */
#pragma once

#include "base/system/process.h"
#include "study/evaluators/commands/outputs.h"
#include "study/facts.h"

typedef struct {
    const Recipe *recipe;
    Locations locations;
    Names templates;      /* the texts of the recipe's */
    Warden *warden;       /* NULL until something is to run */
    uint64_t fingerprint; /* of the commands, templates, variables and workloads */
} ExternalSimulator;

/* Reads the templates, and checks that they and the commands fit the space. Close it even if this fails. */
bool external_open(ExternalSimulator *external, const Space *space, Error *error);
void external_close(ExternalSimulator *external);

/* Adds what the results depend on, as far as the space tells: not the programs themselves. */
void external_list_facts(const ExternalSimulator *external, const Space *space, Facts *facts);
