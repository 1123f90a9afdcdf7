#include "study/store/store.h"

#include "base/system/clock.h"
#include "base/text/json.h"
#include "base/text/kept_warnings.h"
#include "study/store/study_file.h"
#include "workload/recording/recording_faults.h"

#include <math.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "metrics are stored as the host holds them");

/* Optional commits may take this long, and beyond that this share of the time since the study was opened. */
static const double FREE_COMMIT_SECONDS = 0.5;
static const double COMMIT_SHARE = 0.05;
static const char WARNINGS_NOTE[] = "warnings";

struct Store {
    StudyFile file;
    Names parameters;
    Names metrics;
    size_t committed_metrics;
    double opened_at;
    double commit_seconds; /* in all, of store_offer_commit */
    bool has_been_read;
};

/* Takes one row of a query. False says that the row is damaged. */
typedef bool (*RowReader)(void *context, sqlite3_stmt *row);

static bool read_rows(Store *store, const char *sql, RowReader read, void *context, Error *error) {
    sqlite3_stmt *query = NULL;
    int status = sqlite3_prepare_v2(store->file.database, sql, -1, &query, NULL);
    if (status == SQLITE_OK)
        while ((status = sqlite3_step(query)) == SQLITE_ROW && read(context, query))
            continue;
    if (status == SQLITE_ROW)
        study_file_fail_damaged(&store->file, "a row is malformed", error);
    else if (status != SQLITE_DONE)
        study_file_fail(&store->file, error);
    sqlite3_finalize(query);
    return status == SQLITE_DONE;
}

static const char *text_in(sqlite3_stmt *row, int column) {
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text ? text : "";
}

static bool read_name(void *context, sqlite3_stmt *row) {
    Names *names = context;
    names_add(names, text_in(row, 1));
    return sqlite3_column_int64(row, 0) + 1 == (sqlite3_int64)names->count;
}

static bool read_fact(void *context, sqlite3_stmt *row) {
    facts_add(context, text_in(row, 0), text_in(row, 1), sqlite3_column_int(row, 2));
    return true;
}

static bool read_names(Store *store, Error *error) {
    return read_rows(store, "SELECT position, name FROM parameters ORDER BY 1", read_name, &store->parameters, error) &&
           read_rows(store, "SELECT position, name FROM metrics ORDER BY 1", read_name, &store->metrics, error);
}

static bool add_name(Store *store, const char *table, Names *names, const char *name, Error *error) {
    names_add(names, name);
    return study_file_execute_and_free(
        &store->file, sqlite3_mprintf("INSERT INTO %s VALUES (%d, %Q)", table, (int)names->count - 1, name), error);
}

static bool sets_same_parameters(const Store *store, const Space *space, Error *error) {
    for (size_t i = 0; i < space->set_count; i++) {
        const char *key = space->columns.items[i].parameter->key;
        if (names_find(&store->parameters, key, i) == store->parameters.count)
            return FAIL(error, "the space did not set %s and now does", key);
    }
    return store->parameters.count == space->set_count || FAIL(error, "the space set more parameters than it now does");
}

static bool start_afresh(Store *store, const Space *space, Error *error) {
    names_shorten(&store->parameters, 0);
    bool is_done =
        study_file_execute(&store->file, "DELETE FROM facts; DELETE FROM parameters; DELETE FROM results", error);
    for (size_t i = 0; is_done && i < space->set_count; i++)
        is_done = add_name(store, "parameters", &store->parameters, space->columns.items[i].parameter->key, error);
    return is_done;
}

bool store_has_success(Store *store, bool *has_success, Error *error) {
    sqlite3_int64 answer;
    bool is_answered =
        study_file_ask(&store->file, "SELECT EXISTS (SELECT 1 FROM results WHERE status <> 'failed')", &answer, error);
    *has_success = answer;
    return is_answered;
}

/* Runs and frees the statement, in a transaction of its own unless one is open. */
static bool change(Store *store, char *sql, Error *error) {
    bool is_alone = !study_file_is_in_transaction(&store->file);
    if (!store_begin(store, error)) {
        sqlite3_free(sql);
        return false;
    }
    bool is_done = study_file_execute_and_free(&store->file, sql, error);
    return is_alone ? store_end(store, is_done, error) : is_done;
}

bool store_forget_failures(Store *store, Error *error) {
    return change(store, sqlite3_mprintf("DELETE FROM results WHERE status = 'failed'"), error);
}

/* A study in which nothing ever ran, say for an illegal base core, has nothing to be mixed with. */
static bool adopt(Store *store, const Space *space, const Facts *facts, Error *error) {
    Facts stored = {0};
    bool has_results;
    Error difference;
    bool is_read = read_rows(store, "SELECT name, value, may_be_absent FROM facts", read_fact, &stored, error) &&
                   store_has_success(store, &has_results, error);
    bool is_same = facts_agree(&stored, facts, &difference) && sets_same_parameters(store, space, &difference);
    facts_free(&stored);
    if (!is_read)
        return false;
    if (!is_same && has_results)
        return FAIL(error, "%s: cannot resume, since %.1000s. Its results would not compare: name a new study",
                    store->file.path, difference.message);
    bool is_done = is_same || start_afresh(store, space, error);
    for (const Fact *fact = facts->items; is_done && fact < facts->items + facts->count; fact++)
        is_done = study_file_execute_and_free(&store->file,
                                              sqlite3_mprintf("INSERT OR IGNORE INTO facts VALUES (%Q, %Q, %d)",
                                                              fact->name, fact->value, fact->may_be_absent),
                                              error);
    return is_done;
}

static bool keep_warnings(Store *store, const Names *warnings, Error *error) {
    json_t *list = json_array();
    for (size_t i = 0; i < warnings->count; i++)
        json_array_append_new(list, text_to_json(warnings->items[i]));
    char *text = json_dumps(list, JSON_COMPACT);
    bool is_kept = store_put_note(store, WARNINGS_NOTE, text, error);
    free(text);
    json_decref(list);
    return is_kept;
}

static bool repeat_warnings(Store *store, Error *error) {
    char *text;
    if (!store_get_note(store, WARNINGS_NOTE, &text, error))
        return false;
    json_t *list = text ? json_loads(text, 0, NULL) : NULL;
    warnings_raise_again(list);
    json_decref(list);
    free(text);
    return true;
}

bool store_begin(Store *store, Error *error) {
    return study_file_begin(&store->file, error);
}

bool store_end(Store *store, bool is_whole, Error *error) {
    bool is_committed = study_file_end(&store->file, is_whole, error);
    if (is_committed)
        store->committed_metrics = store->metrics.count;
    else
        names_shorten(&store->metrics, store->committed_metrics);
    return is_committed;
}

Store *store_open_to_write(const char *path, const Space *space, const Facts *facts, Error *error) {
    Store *store = allocate(1, sizeof *store);
    store->opened_at = clock_seconds();
    if (study_file_open(&store->file, path, true, error) && read_names(store, error) &&
        adopt(store, space, facts, error) && keep_warnings(store, &facts->warnings, error) &&
        store_end(store, true, error))
        return store;
    store_close(store);
    return NULL;
}

Store *store_open_to_read(const char *path, Error *error) {
    Store *store = allocate(1, sizeof *store);
    if (study_file_open(&store->file, path, false, error) && read_names(store, error) && repeat_warnings(store, error))
        return store;
    store_close(store);
    return NULL;
}

void store_close(Store *store) {
    study_file_close(&store->file);
    names_free(&store->parameters);
    names_free(&store->metrics);
    free(store);
}

const char *store_path(const Store *store) {
    return store->file.path;
}

const Names *store_parameters(const Store *store) {
    return &store->parameters;
}

const Names *store_metrics(const Store *store) {
    return &store->metrics;
}

bool store_put_note(Store *store, const char *name, const char *text, Error *error) {
    return change(
        store,
        sqlite3_mprintf("DELETE FROM notes WHERE name = %Q; INSERT INTO notes VALUES (%Q, %Q)", name, name, text),
        error);
}

static bool read_note(void *context, sqlite3_stmt *row) {
    *(char **)context = copy_text(text_in(row, 0));
    return true;
}

bool store_get_note(Store *store, const char *name, char **text, Error *error) {
    *text = NULL;
    sqlite3_int64 has_notes;
    if (!study_file_ask(&store->file, "SELECT count(*) FROM sqlite_master WHERE name = 'notes'", &has_notes, error))
        return false;
    char *sql = sqlite3_mprintf("SELECT text FROM notes WHERE name = %Q LIMIT 1", name);
    bool is_read = !has_notes || read_rows(store, sql, read_note, text, error);
    sqlite3_free(sql);
    return is_read;
}

char *design_key(const Design *design) {
    json_t *object = design_to_json(design);
    char *key = json_dumps(object, JSON_COMPACT | JSON_SORT_KEYS);
    json_decref(object);
    return key;
}

static bool add_metric_names(Store *store, const Metrics *metrics, Error *error) {
    for (size_t i = 0; i < metrics->count; i++)
        if (names_find(&store->metrics, metrics->items[i].name, i) == store->metrics.count &&
            !add_name(store, "metrics", &store->metrics, metrics->items[i].name, error))
            return false;
    return true;
}

static double *pack_metrics(const Names *names, const Metrics *metrics) {
    double *values = allocate(names->count, sizeof *values);
    for (size_t i = 0; i < names->count; i++)
        values[i] = NAN;
    for (size_t i = 0; i < metrics->count; i++)
        values[names_find(names, metrics->items[i].name, i)] = metrics->items[i].value;
    return values;
}

static bool write_result(Store *store, const char *sql, uint64_t position, const char *key, const Outcome *outcome,
                         Error *error) {
    sqlite3_stmt *insert = NULL;
    if (sqlite3_prepare_v2(store->file.database, sql, -1, &insert, NULL))
        return study_file_fail(&store->file, error);
    sqlite3_bind_int64(insert, 1, (sqlite3_int64)position);
    sqlite3_bind_text(insert, 2, key, -1, SQLITE_STATIC);
    sqlite3_bind_text(insert, 3, outcome->failure ? "failed" : "ok", -1, SQLITE_STATIC);
    if (outcome->failure)
        sqlite3_bind_text(insert, 4, outcome->failure, -1, SQLITE_STATIC);
    else
        sqlite3_bind_blob64(insert, 5, pack_metrics(&store->metrics, &outcome->metrics),
                            store->metrics.count * sizeof(double), free);
    bool is_inserted = sqlite3_step(insert) == SQLITE_DONE || study_file_fail(&store->file, error);
    sqlite3_finalize(insert);
    return is_inserted;
}

static bool put(Store *store, const char *sql, uint64_t position, const char *key, const Outcome *outcome,
                Error *error) {
    return (store_begin(store, error) && add_metric_names(store, &outcome->metrics, error) &&
            write_result(store, sql, position, key, outcome, error)) ||
           store_end(store, false, error);
}

bool store_commit(Store *store, Error *error) {
    return store_end(store, true, error);
}

bool store_offer_commit(Store *store, Error *error) {
    double start = clock_seconds();
    if (store->commit_seconds > FREE_COMMIT_SECONDS + COMMIT_SHARE * (start - store->opened_at))
        return true;
    bool is_committed = store_commit(store, error);
    store->commit_seconds += clock_seconds() - start;
    return is_committed;
}

bool store_add(Store *store, uint64_t position, const Design *design, const Outcome *outcome, Error *error) {
    char *key = design_key(design);
    bool is_added = put(store, "INSERT INTO results VALUES (?1, ?2, ?3, ?4, ?5)", position, key, outcome, error);
    free(key);
    return is_added;
}

bool store_replace_by_key(Store *store, const char *key, const Outcome *outcome, Error *error) {
    return put(store, "UPDATE results SET status = ?3, reason = ?4, metrics = ?5 WHERE design = ?2", 0, key, outcome,
               error);
}

bool store_replace(Store *store, const Design *design, const Outcome *outcome, Error *error) {
    char *key = design_key(design);
    bool is_replaced = store_replace_by_key(store, key, outcome, error);
    free(key);
    return is_replaced;
}

typedef struct {
    void (*visit)(void *context, const StoredResult *result);
    void *context;
    Metrics metrics;
    const char *unchecked; /* the study's name, until a result has been checked for unknown instructions */
} ResultVisitor;

static bool read_result(void *context, sqlite3_stmt *row) {
    ResultVisitor *visit = context;
    const char *packed = sqlite3_column_blob(row, 4);
    size_t size = sqlite3_column_bytes(row, 4);
    for (size_t i = 0; i < visit->metrics.count; i++) {
        visit->metrics.items[i].value = NAN;
        if (i < size / sizeof(double))
            memcpy(&visit->metrics.items[i].value, packed + i * sizeof(double), sizeof(double));
    }
    json_t *design = json_loads(text_in(row, 1), 0, NULL);
    bool is_sound =
        json_is_object(design) && size % sizeof(double) == 0 && size / sizeof(double) <= visit->metrics.count;
    const char *failure = strcmp(text_in(row, 2), "ok") == 0 ? NULL : text_in(row, 3);
    /* Every design ran the same instructions, so one result tells. */
    if (is_sound && !failure && visit->unchecked) {
        warn_of_unknown_instructions(visit->unchecked, metrics_get(&visit->metrics, "unknown_instructions") /
                                                           metrics_get(&visit->metrics, "instructions"));
        visit->unchecked = NULL;
    }
    if (is_sound)
        visit->visit(visit->context,
                     &(StoredResult){
                         sqlite3_column_int64(row, 0), text_in(row, 1), design, {failure, .metrics = visit->metrics}});
    json_decref(design);
    return is_sound;
}

bool store_each(Store *store, void (*visit)(void *context, const StoredResult *result), void *context, Error *error) {
    ResultVisitor visitor = {visit, context, .unchecked = store->has_been_read ? NULL : store_path(store)};
    store->has_been_read = true;
    for (size_t i = 0; i < store->metrics.count; i++)
        ARRAY_ADD(visitor.metrics)->name = copy_text(store->metrics.items[i]);
    bool is_read = read_rows(store, "SELECT position, design, status, reason, metrics FROM results ORDER BY 1",
                             read_result, &visitor, error);
    metrics_free(&visitor.metrics);
    return is_read;
}
