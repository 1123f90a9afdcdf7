/* An outside simulator, as all of its designs share it: the recipe, the templates and the input files. */
#pragma once

#include "base/system/file_identity.h"
#include "base/system/process.h"
#include "study/evaluator.h"
#include "study/evaluators/commands/outputs.h"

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

/* The files that an outside simulator reads, as far as the space shows: its workloads, programs and scripts. */
typedef struct {
    Names paths;
    ARRAY(FileStamp) stamps; /* of those that must not change */
    Names needed;            /* if one of these cannot be read, a failure is no design's fault */
} InputFiles;

/* Notes the files as they now are, and adds the workloads' fingerprints to the facts. */
InputFiles input_files_note(const ExternalSimulator *external, Facts *facts);
/* After a design has run: whether its outcome may be believed. */
bool input_files_check(const InputFiles *files, bool has_failed, Error *error);
void input_files_free(InputFiles *files);
