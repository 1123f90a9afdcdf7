/* One pass over a recording. The functions are those of workload.h. */
#pragma once

#include "workload/recording/recording.h"

typedef struct RecordingReader RecordingReader;

RecordingReader *recording_reader_open(const Recording *recording, ReadOptions options);
/* Passes over as many of the instructions as it can without decoding, which may be none, and gives their number. */
uint64_t recording_reader_seek(RecordingReader *reader, uint64_t instructions);
/* Goes to the start of a chunk, after which the progress means nothing. */
void recording_reader_jump(RecordingReader *reader, size_t chunk);
/* The batch must be empty, and the limit not zero. */
bool recording_reader_next(RecordingReader *reader, uint64_t limit, UopBatch *batch, Error *error);
double recording_reader_progress(const RecordingReader *reader);
void recording_reader_close(RecordingReader *reader);
