/* The checksum is the exclusive or of the rows' hashes, so a trigger adds or removes a row without reading the rest. */
#include "study/store/checksum.h"

#include "base/hash.h"
#include "base/numbers.h"

static const struct {
    const char *name;
    const char *columns[6];
} TABLES[] = {
    {"facts", {"name", "value", "may_be_absent"}},
    {"parameters", {"position", "name"}},
    {"metrics", {"position", "name"}},
    {"notes", {"name", "text"}},
    {"results", {"position", "design", "status", "reason", "metrics"}},
};

/* toggle_row(CHECKSUM, VALUE...) is the checksum with that row added, or removed if it was there. */
static void toggle_row(sqlite3_context *context, int count, sqlite3_value **values) {
    uint64_t hash = 0;
    for (int i = 1; i < count; i++) {
        uint64_t type = (uint64_t)sqlite3_value_type(values[i]);
        const void *bytes = sqlite3_value_blob(values[i]);
        hash = hash_bytes(bytes, (size_t)sqlite3_value_bytes(values[i]), hash_mix(hash) + type);
    }
    sqlite3_result_int64(context, sqlite3_value_int64(values[0]) ^ (sqlite3_int64)hash);
}

static void xor_step(sqlite3_context *context, int count, sqlite3_value **values) {
    (void)count;
    sqlite3_int64 *total = sqlite3_aggregate_context(context, sizeof *total);
    if (total)
        *total ^= sqlite3_value_int64(values[0]);
}

static void xor_end(sqlite3_context *context) {
    const sqlite3_int64 *total = sqlite3_aggregate_context(context, 0);
    sqlite3_result_int64(context, total ? *total : 0);
}

bool checksum_prepare(StudyFile *file, Error *error) {
    return (!sqlite3_create_function(file->database, "toggle_row", -1, SQLITE_UTF8, NULL, toggle_row, NULL, NULL) &&
            !sqlite3_create_function(file->database, "xor", 1, SQLITE_UTF8, NULL, NULL, xor_step, xor_end)) ||
           study_file_fail(file, error);
}

/* `row` is the table's name, or a trigger's "old" or "new". */
static void append_toggle(sqlite3_str *sql, const char *checksum, size_t table, const char *row) {
    sqlite3_str_appendf(sql, "toggle_row(%s, %Q", checksum, TABLES[table].name);
    for (const char *const *column = TABLES[table].columns; *column; column++)
        sqlite3_str_appendf(sql, ", %s.%s", row, *column);
    sqlite3_str_appendall(sql, ")");
}

/* An expression that computes the checksum from the rows. */
static void append_checksum(sqlite3_str *sql) {
    sqlite3_str_appendall(sql, "(SELECT xor(hash) FROM (");
    for (size_t i = 0; i < COUNT_OF(TABLES); i++) {
        sqlite3_str_appendall(sql, i ? " UNION ALL SELECT " : "SELECT ");
        append_toggle(sql, "0", i, TABLES[i].name);
        sqlite3_str_appendf(sql, " AS hash FROM %s", TABLES[i].name);
    }
    sqlite3_str_appendall(sql, "))");
}

bool checksum_verify(StudyFile *file, uint32_t commits, ChecksumVerdict *verdict, Error *error) {
    sqlite3_str *sql = sqlite3_str_new(file->database);
    sqlite3_str_appendall(sql, "SELECT coalesce((SELECT CASE WHEN value = ");
    append_checksum(sql);
    sqlite3_str_appendf(sql, " THEN %d WHEN commits BETWEEN 1 AND %u - 1 THEN %d END FROM checksum), %d)",
                        CHECKSUM_MATCHES, commits, CHECKSUM_OUTDATED, CHECKSUM_WRONG);
    char *text = sqlite3_str_finish(sql);
    sqlite3_int64 answer;
    bool is_answered = study_file_ask(file, text, &answer, error);
    sqlite3_free(text);
    *verdict = (ChecksumVerdict)answer;
    return is_answered;
}

static void append_trigger(sqlite3_str *sql, size_t table, const char *event, const char *row) {
    const char *name = TABLES[table].name;
    sqlite3_str_appendf(sql, "CREATE TEMP TRIGGER %s_%s_%s AFTER %s ON %s BEGIN UPDATE checksum SET value = ", name,
                        event, row, event, name);
    append_toggle(sql, "value", table, row);
    sqlite3_str_appendall(sql, "; END;");
}

bool checksum_start(StudyFile *file, Error *error) {
    sqlite3_str *sql = sqlite3_str_new(file->database);
    sqlite3_str_appendall(sql, "DELETE FROM checksum; INSERT INTO checksum VALUES (");
    append_checksum(sql);
    sqlite3_str_appendall(sql, ", 0);");
    for (size_t i = 0; i < COUNT_OF(TABLES); i++) {
        append_trigger(sql, i, "INSERT", "new");
        append_trigger(sql, i, "UPDATE", "old");
        append_trigger(sql, i, "UPDATE", "new");
        append_trigger(sql, i, "DELETE", "old");
    }
    return study_file_execute_and_free(file, sqlite3_str_finish(sql), error);
}

bool checksum_read(StudyFile *file, sqlite3_int64 *checksum, Error *error) {
    return study_file_ask(file, "SELECT value FROM checksum", checksum, error);
}

bool checksum_note_commit(StudyFile *file, uint32_t commits, Error *error) {
    return study_file_execute_and_free(file, sqlite3_mprintf("UPDATE checksum SET commits = %u", commits), error);
}
