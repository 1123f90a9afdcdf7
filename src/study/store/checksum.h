/* A checksum of all of a study's rows, kept in the study, since SQLite does not notice a changed byte in a value. */
#pragma once

#include "study/store/study_file.h"

typedef enum {
    CHECKSUM_MATCHES,
    CHECKSUM_OUTDATED, /* another program has since changed the rows, through SQLite */
    CHECKSUM_WRONG,
} ChecksumVerdict;

/* Before the others. */
bool checksum_prepare(StudyFile *file, Error *error);
/* `commits` is SQLite's count of the file's commits. */
bool checksum_verify(StudyFile *file, uint32_t commits, ChecksumVerdict *verdict, Error *error);

/* In a writer's first transaction. Computes the checksum, and makes it follow each change that the writer makes. */
bool checksum_start(StudyFile *file, Error *error);
bool checksum_read(StudyFile *file, sqlite3_int64 *checksum, Error *error);
/* In each transaction, with the count of commits that the file will have after it. */
bool checksum_note_commit(StudyFile *file, uint32_t commits, Error *error);
