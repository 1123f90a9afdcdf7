/* The files that an outside simulator reads, as far as the space shows: its workloads, programs and scripts. */
#pragma once

#include "base/system/file_identity.h"
#include "study/evaluators/commands/external.h"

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
