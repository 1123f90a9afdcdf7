#include "study/store/study_file.h"

#include "base/hash.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/system/folder.h"
#include "study/store/checksum.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

/* In SQLite's header. It writes its count of commits twice. */
enum { COMMITS_OFFSET = 24, APPLICATION_ID_OFFSET = 68, COMMITS_AGAIN_OFFSET = 92 };
enum { RETRY_MICROSECONDS = 2000, RETRIES_BEFORE_WARNING = 5000 };

/* Each takes a study of that version to the next. The application id is "CCst". */
static const char *const MIGRATIONS[STUDY_FILE_VERSION] = {
    "PRAGMA application_id = 0x43437374;"
    "CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL, may_be_absent INTEGER NOT NULL);"
    "CREATE TABLE parameters (position INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);"
    "CREATE TABLE metrics (position INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);"
    "CREATE TABLE results (\n"
    "    position INTEGER PRIMARY KEY, -- in the order proposed, from 0\n"
    "    design TEXT NOT NULL UNIQUE,  -- a JSON object with sorted keys\n"
    "    status TEXT NOT NULL,         -- 'ok' or 'failed'\n"
    "    reason TEXT,\n"
    "    metrics BLOB                  -- little-endian doubles, by position in the metrics table; NaN if absent\n"
    ");"
    "PRAGMA user_version = 1",

    "CREATE TABLE IF NOT EXISTS notes (name TEXT PRIMARY KEY, text TEXT NOT NULL);"
    "CREATE TABLE checksum (\n"
    "    value INTEGER NOT NULL,  -- of the rows of the other tables\n"
    "    commits INTEGER NOT NULL -- the file's change counter when corecast last wrote it\n"
    ");"
    /* Version 1 did not say which version of the causes its critical paths had. */
    "INSERT OR IGNORE INTO facts SELECT 'the version of the critical path''s causes', '1', 1 FROM metrics\n"
    "    WHERE instr(name, 'critical_path.');"
    "PRAGMA user_version = 2",
};

bool study_file_fail_damaged(const StudyFile *file, const char *sign, Error *error) {
    return FAIL(error, "%s: the study is damaged: %s", file->path, sign);
}

bool study_file_fail(const StudyFile *file, Error *error) {
    int status = sqlite3_errcode(file->database);
    if (sqlite3_extended_errcode(file->database) == SQLITE_READONLY_DBMOVED)
        return FAIL(error, "%s: the study was moved or removed while it was being written", file->path);
    /* The statements are fixed, so an error in one means that a table is not as it was made. */
    if (status == SQLITE_CORRUPT || status == SQLITE_NOTADB || status == SQLITE_ERROR)
        return study_file_fail_damaged(file, sqlite3_errmsg(file->database), error);
    return FAIL(error, "%s: %s", file->path, sqlite3_errmsg(file->database));
}

bool study_file_execute(StudyFile *file, const char *sql, Error *error) {
    return sqlite3_exec(file->database, sql, NULL, NULL, NULL) == SQLITE_OK || study_file_fail(file, error);
}

bool study_file_execute_and_free(StudyFile *file, char *sql, Error *error) {
    bool is_done = sql ? study_file_execute(file, sql, error) : FAIL(error, "out of memory");
    sqlite3_free(sql);
    return is_done;
}

bool study_file_ask(StudyFile *file, const char *sql, sqlite3_int64 *answer, Error *error) {
    sqlite3_stmt *query = NULL;
    bool is_answered =
        (sqlite3_prepare_v2(file->database, sql, -1, &query, NULL) == SQLITE_OK && sqlite3_step(query) == SQLITE_ROW) ||
        study_file_fail(file, error);
    *answer = is_answered ? sqlite3_column_int64(query, 0) : 0;
    sqlite3_finalize(query);
    return is_answered;
}

/* Read before SQLite sees the file, since merely opening another program's database can change it. */
static bool check_header(const StudyFile *file, Error *error) {
    struct stat status;
    char header[APPLICATION_ID_OFFSET + 4] = "";
    if (fstat(file->descriptor, &status) != 0 || !S_ISREG(status.st_mode))
        return FAIL(error, "%s: not a regular file", file->path);
    if (pread(file->descriptor, header, sizeof header, 0) == 0 && file->is_writer)
        return true;
    return (memcmp(header, "SQLite format 3", 16) == 0 && memcmp(header + APPLICATION_ID_OFFSET, "CCst", 4) == 0) ||
           FAIL(error, "%s: not a corecast study%s", file->path, file->is_writer ? "; it was left as it is" : "");
}

/* The lock is on a byte that SQLite does not lock, and ends with the process, however that ends. */
static bool claim(StudyFile *file, Error *error) {
    file->descriptor = open(file->path, O_CLOEXEC | O_NONBLOCK | (file->is_writer ? O_RDWR | O_CREAT : O_RDONLY), 0666);
    if (file->descriptor < 0)
        return FAIL(error, "%s: cannot open: %s", file->path, strerror(errno));
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_len = 1};
    if (!file->is_writer || fcntl(file->descriptor, F_OFD_SETLK, &lock) == 0)
        return check_header(file, error);
    if (errno == EAGAIN || errno == EACCES)
        return FAIL(error, "%s: another corecast is writing this study", file->path);
    return FAIL(error, "%s: cannot lock: %s", file->path, strerror(errno));
}

bool study_file_has_writer(const char *path) {
    int descriptor = open(path, O_CLOEXEC | O_NONBLOCK | O_RDONLY);
    if (descriptor < 0)
        return false;
    struct flock lock = {.l_type = F_RDLCK, .l_whence = SEEK_SET, .l_len = 1};
    bool is_locked = fcntl(descriptor, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
    close(descriptor);
    return is_locked;
}

/* A reader may make an empty log, and may touch its owner. */
static uint64_t stamp_content(const char *path, uint64_t stamp) {
    struct stat status;
    if (stat(path, &status) != 0 || !status.st_size)
        return stamp;
    const uint64_t facts[] = {status.st_ino, status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
    return hash_bytes(facts, sizeof facts, stamp);
}

uint64_t study_file_stamp(const char *path) {
    char *log = format_text("%s-wal", path);
    uint64_t stamp = stamp_content(log, stamp_content(path, 0));
    free(log);
    return stamp;
}

/* Corecast holds SQLite's locks only for moments. Another program may hold them for long, and that is waited out. */
static int wait_for_lock(void *path, int retries) {
    if (retries == RETRIES_BEFORE_WARNING)
        warning("%s: waiting for another program that has the study locked", (const char *)path);
    usleep(RETRY_MICROSECONDS);
    return true;
}

/* A NULL path gives a temporary database. */
static bool open_database(StudyFile *file, const char *path, Error *error) {
    /* With a folder in front, no name is special to SQLite. */
    char *name = path ? format_text("%s%s", path[0] == '/' ? "" : "./", path) : copy_text("");
    int status = sqlite3_open_v2(name, &file->database, SQLITE_OPEN_READWRITE, NULL);
    free(name);
    sqlite3_busy_handler(file->database, wait_for_lock, file->path);
    return status == SQLITE_OK ? checksum_prepare(file, error) : study_file_fail(file, error);
}

/* Zero if the header's two counts differ. Call it in a transaction, so that no commit is under way. */
static uint32_t count_commits(const StudyFile *file) {
    uint32_t count;
    uint32_t again;
    bool is_read = pread(file->descriptor, &count, sizeof count, COMMITS_OFFSET) == sizeof count &&
                   pread(file->descriptor, &again, sizeof again, COMMITS_AGAIN_OFFSET) == sizeof again;
    return is_read && count == again ? be32toh(count) : 0;
}

static sqlite3_int64 size_of(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 ? status.st_size : 0;
}

/* SQLite reads the missing end of a last page as zeros. Whole pages may be in a write-ahead log instead, which studies
 * of version 1 used while they ran. */
static bool check_length(StudyFile *file, Error *error) {
    sqlite3_int64 pages;
    sqlite3_int64 page_size;
    if (!study_file_ask(file, "PRAGMA page_count", &pages, error) ||
        !study_file_ask(file, "PRAGMA page_size", &page_size, error))
        return false;
    const char *name = sqlite3_db_filename(file->database, "main");
    sqlite3_int64 size = size_of(name);
    return size >= pages * page_size || size % page_size == 0 || size_of(sqlite3_filename_wal(name)) ||
           study_file_fail_damaged(file, "it is cut short", error);
}

static bool check_content(StudyFile *file, uint32_t commits, sqlite3_int64 *version, Error *error) {
    sqlite3_int64 is_sound;
    if (!study_file_ask(file, "PRAGMA user_version", version, error))
        return false;
    if (*version < !file->is_writer || *version > STUDY_FILE_VERSION)
        return FAIL(error, "%s: the study's version is %lld, and this corecast reads versions up to %d", file->path,
                    *version, STUDY_FILE_VERSION);
    if (!study_file_ask(file, "SELECT integrity_check = 'ok' FROM pragma_integrity_check", &is_sound, error))
        return false;
    if (!is_sound)
        return study_file_fail_damaged(file, "its tables are malformed", error);
    ChecksumVerdict verdict = CHECKSUM_MATCHES;
    if (*version >= 2 && !checksum_verify(file, commits, &verdict, error))
        return false;
    if (verdict == CHECKSUM_OUTDATED)
        warning("%s: another program has edited the study, so it cannot be checked for damage", file->path);
    return verdict != CHECKSUM_WRONG || study_file_fail_damaged(file, "its checksum is wrong", error);
}

/* Changing a study's journal from a write-ahead log does not wait for readers by itself. */
static bool use_rollback_journal(StudyFile *file, Error *error) {
    int status;
    for (int retries = 0;
         (status = sqlite3_exec(file->database, "PRAGMA journal_mode = DELETE", NULL, NULL, NULL)) == SQLITE_BUSY;
         retries++)
        wait_for_lock(file->path, retries);
    return status == SQLITE_OK || study_file_fail(file, error);
}

static bool open_to_write(StudyFile *file, const char *path, Error *error) {
    sqlite3_int64 version;
    if (!open_database(file, path, error) ||
        !study_file_execute(file, "PRAGMA synchronous = NORMAL; PRAGMA temp.journal_mode = MEMORY; BEGIN", error) ||
        !check_length(file, error) || !check_content(file, count_commits(file), &version, error) ||
        !study_file_execute(file, "COMMIT", error) || !use_rollback_journal(file, error) ||
        !study_file_execute(file, "BEGIN IMMEDIATE", error))
        return false;
    for (; version < STUDY_FILE_VERSION; version++)
        if (!study_file_execute(file, MIGRATIONS[version], error))
            return false;
    return checksum_start(file, error) && study_file_ask(file, "PRAGMA data_version", &file->data_version, error);
}

/* Puts a copy in place of the database. It is in memory, and only what is over 256 MiB in a temporary file. */
static bool take_snapshot(StudyFile *file, uint32_t *commits, Error *error) {
    if (!study_file_execute(file, "BEGIN", error) || !check_length(file, error))
        return false;
    *commits = count_commits(file);
    sqlite3 *source = file->database;
    bool is_taken = open_database(file, NULL, error) && study_file_execute(file, "PRAGMA cache_size = -262144", error);
    if (is_taken) {
        sqlite3_backup *backup = sqlite3_backup_init(file->database, "main", source, "main");
        if (backup)
            sqlite3_backup_step(backup, -1);
        is_taken = (backup && sqlite3_backup_finish(backup) == SQLITE_OK) || study_file_fail(file, error);
    }
    sqlite3_close(source);
    return is_taken;
}

/* A file that is absent is passed over. */
static bool copy_file(const char *from, const char *to) {
    int source = open(from, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (source < 0)
        return errno == ENOENT;
    int target = open(to, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    ssize_t count = target < 0 ? -1 : 1;
    while (count > 0)
        count = sendfile(target, source, NULL, 1 << 30);
    close(source);
    return target >= 0 && close(target) == 0 && count == 0;
}

/* To read a study that has a write-ahead log, or the journal of a killed commit, SQLite must write beside it. */
static bool take_snapshot_elsewhere(StudyFile *file, uint32_t *commits, Error *error) {
    static const char *const SUFFIXES[] = {"", "-wal", "-journal"};
    char *folder = make_private_folder(temporary_root());
    bool is_copied = folder;
    for (size_t i = 0; is_copied && i < COUNT_OF(SUFFIXES); i++) {
        char *from = format_text("%s%s", sqlite3_db_filename(file->database, "main"), SUFFIXES[i]);
        char *to = format_text("%s/study%s", folder, SUFFIXES[i]);
        is_copied = copy_file(from, to);
        free(from);
        free(to);
    }
    if (!is_copied)
        error_set(error, "%s: cannot copy it from its read-only folder to %s: %s", file->path, temporary_root(),
                  strerror(errno));
    if (!folder)
        return false;
    sqlite3_close(file->database);
    file->database = NULL;
    char *copy = format_text("%s/study", folder);
    bool is_taken = is_copied && open_database(file, copy, error) && take_snapshot(file, commits, error);
    folder_remove(folder, &(Error){0});
    free(copy);
    free(folder);
    return is_taken;
}

static bool lacks_right_to_write(const StudyFile *file) {
    int status = sqlite3_errcode(file->database);
    return status == SQLITE_READONLY || status == SQLITE_CANTOPEN ||
           sqlite3_extended_errcode(file->database) == SQLITE_IOERR_DELETE;
}

static bool open_to_read(StudyFile *file, Error *error) {
    uint32_t commits;
    sqlite3_int64 version;
    return open_database(file, file->path, error) &&
           (take_snapshot(file, &commits, error) ||
            (lacks_right_to_write(file) && take_snapshot_elsewhere(file, &commits, error))) &&
           check_content(file, commits, &version, error);
}

bool study_file_open(StudyFile *file, const char *path, bool is_writer, Error *error) {
    *file =
        (StudyFile){.path = copy_text(path ? path : "the temporary study"), .descriptor = -1, .is_writer = is_writer};
    return (!path || claim(file, error)) && (is_writer ? open_to_write(file, path, error) : open_to_read(file, error));
}

void study_file_close(StudyFile *file) {
    sqlite3_close(file->database);
    if (file->descriptor >= 0)
        close(file->descriptor);
    free(file->path);
}

bool study_file_is_in_transaction(const StudyFile *file) {
    return !sqlite3_get_autocommit(file->database);
}

/* A study that was copied over this one may have as many commits, and SQLite would then trust its cached pages. */
static bool check_is_untouched(StudyFile *file, Error *error) {
    sqlite3_int64 data_version;
    sqlite3_int64 checksum;
    sqlite3_db_release_memory(file->database);
    return check_length(file, error) && study_file_ask(file, "PRAGMA data_version", &data_version, error) &&
           checksum_read(file, &checksum, error) &&
           ((data_version == file->data_version && checksum == file->checksum) ||
            FAIL(error, "%s: another program changed the study while it was being written", file->path));
}

bool study_file_begin(StudyFile *file, Error *error) {
    return study_file_is_in_transaction(file) ||
           (study_file_execute(file, "BEGIN IMMEDIATE", error) && check_is_untouched(file, error)) ||
           study_file_end(file, false, error);
}

bool study_file_end(StudyFile *file, bool is_whole, Error *error) {
    if (!study_file_is_in_transaction(file))
        return is_whole;
    sqlite3_int64 checksum;
    if (is_whole && checksum_note_commit(file, count_commits(file) + 1, error) &&
        checksum_read(file, &checksum, error) && study_file_execute(file, "COMMIT", error)) {
        file->checksum = checksum;
        return true;
    }
    study_file_execute(file, "ROLLBACK", &(Error){0});
    return false;
}
