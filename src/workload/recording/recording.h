/* An open recording: its code, and where each chunk is. */
#pragma once

#include "workload/recording/checkpoint_table.h"
#include "workload/recording/chunk.h"
#include "workload/recording/mappings.h"
#include "workload/recording/section.h"
#include "workload/workload.h"

typedef struct {
    int descriptor; /* borrowed */
    Isa isa;
    Code code;
    Sections chunks;   /* in the order that they take turns, their threads numbered from 1 without gaps */
    Sections others;   /* the optional sections that this version does not know */
    Sections contents; /* those that are read on opening */
    RecordingSummary summary;
    Mappings mappings; /* their processes numbered as the chunks' are */
    /* The chunks of a thinned recording are only its samples, in order of position, and are not renumbered. */
    bool is_thinned;
    Sections paths; /* the samples too */
    Sections lines;
    Sections misses;
    CheckpointTable table;
} Recording;

/* NULL for a trace. */
const Recording *workload_recording(const Workload *workload);

bool is_recording(int descriptor);
/* Fills in what the info says of a recording. Free the recording even if this fails. */
bool recording_open(Recording *recording, int descriptor, WorkloadInfo *info, Error *error);
/* Whether every checksum in the file is right. It decompresses nothing, and so is quick. */
bool recording_is_intact(int descriptor);
/* Checks the checksums of the sections that reading passes over. */
bool recording_check_others(const Recording *recording, Error *error);
bool recording_events(const Recording *recording, uint32_t thread, SyncEvents *events, Error *error);
void recording_free(Recording *recording);

bool recording_read_chunk(SectionReader *reader, const Section *section, Chunk *chunk, Error *error);
