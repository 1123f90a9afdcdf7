/* The SQLite file of a study: opening it without ever touching a file that is something else, checking it for damage,
 * and its transactions. It uses a rollback journal, since a write-ahead log is unsafe on a network file system. */
#pragma once

#include "base/error.h"

#include <sqlite3.h>
#include <stdint.h>

enum { STUDY_FILE_VERSION = 2 };

typedef struct {
    char *path;
    sqlite3 *database; /* a reader's is a private copy, so that however slow it is, it holds up no writer */
    int descriptor;    /* holds the writer's lock */
    bool is_writer;
    sqlite3_int64 data_version; /* SQLite changes it when someone else writes the file */
    sqlite3_int64 checksum;     /* at the last commit */
} StudyFile;

/* A writer makes the file if there is none, and keeps other writers out; with a NULL path its study is temporary. Its
 * first transaction has then begun, and brings an older study up to this version. Close the file even if this fails. */
bool study_file_open(StudyFile *file, const char *path, bool is_writer, Error *error);
/* Drops what has not been committed. */
void study_file_close(StudyFile *file);

/* A writer changes the study only between these two. `begin` does nothing if a transaction is open, nor `end` if none
 * is. Unless `is_whole`, the changes are dropped. */
bool study_file_begin(StudyFile *file, Error *error);
bool study_file_end(StudyFile *file, bool is_whole, Error *error);
bool study_file_is_in_transaction(const StudyFile *file);

/* Whether some process has the study open as its writer. */
bool study_file_has_writer(const char *path);
/* Changes when the study does, and not when it is only read. */
uint64_t study_file_stamp(const char *path);

bool study_file_execute(StudyFile *file, const char *sql, Error *error);
/* For a statement from sqlite3_mprintf, whose %Q quotes text. */
bool study_file_execute_and_free(StudyFile *file, char *sql, Error *error);
/* Runs a query whose answer is one integer. */
bool study_file_ask(StudyFile *file, const char *sql, sqlite3_int64 *answer, Error *error);
/* Puts SQLite's last complaint in the error, and gives false. */
bool study_file_fail(const StudyFile *file, Error *error);
bool study_file_fail_damaged(const StudyFile *file, const char *sign, Error *error);
