#include "study/evaluators/commands/attempt.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/system/folder.h"
#include "study/store/store.h"

#include <errno.h>
#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* How much of a failed program's output is searched for its error message, and how much is quoted. */
enum { TAIL_BYTES = 1 << 15, LONGEST_LINE = 400 };

static const char *const ALARMS[] = {"fatal", "panic", "error", "assert", "exception", "what():", "segmentation fault"};

static void read_tail(const char *path, char tail[TAIL_BYTES + 1]) {
    FILE *file = fopen(path, "rbe");
    size_t length = 0;
    if (file) {
        (void)fseek(file, -TAIL_BYTES, SEEK_END);
        length = fread(tail, 1, TAIL_BYTES, file);
        fclose(file);
    }
    for (size_t i = 0; i < length; i++)
        if (tail[i] != '\n' && ((unsigned char)tail[i] < ' ' || tail[i] == 0x7f))
            tail[i] = ' ';
    tail[length] = '\0';
}

/* A backtrace's frames, make's own lines and gem5's link to its page of errors follow the message, and would hide it.
 */
static bool is_alarm(const char *line) {
    if (strstr(line, "[0x") || strstr(line, ": *** ") || strstr(line, "/common-errors"))
        return false;
    for (size_t i = 0; i < COUNT_OF(ALARMS); i++)
        if (strcasestr(line, ALARMS[i]))
            return true;
    return false;
}

static char *printable(const char *line) {
    size_t length = strnlen(line, LONGEST_LINE);
    while (length && line[length - 1] == ' ')
        length--;
    char *text = format_text("%.*s", (int)length, line);
    json_t *unicode = json_string(text);
    for (char *at = text; !unicode && *at; at++)
        if (*at & 0x80)
            *at = '?';
    json_decref(unicode);
    return text;
}

static char *telling_line(const char *path) {
    char *tail = allocate(TAIL_BYTES + 1, 1);
    read_tail(path, tail);
    const char *last = "";
    const char *alarm = NULL;
    for (char *rest = tail, *line; (line = strsep(&rest, "\n"));) {
        line += strspn(line, " ");
        last = *line ? line : last;
        alarm = is_alarm(line) ? line : alarm;
    }
    char *text = printable(alarm ? alarm : last);
    free(tail);
    return text;
}

/* One printable line, to be freed: the last that speaks of an error, else the last of all. The errors come before the
 * output. Empty if there is none. */
static char *last_error_line(const char *errors_path, const char *output_path) {
    char *text = telling_line(errors_path);
    if (*text)
        return text;
    free(text);
    return telling_line(output_path);
}

static bool names_workload(const char *text) {
    return has_placeholder(text, "workload") || has_placeholder(text, "workload_name");
}

static bool prepare_folder(const ExternalSimulator *external, const PlaceholderValues *place, Error *error) {
    bool is_done = folder_make(place->dir, error);
    for (size_t i = 0; is_done && i < external->templates.count; i++) {
        if (!place->workload && names_workload(external->templates.items[i]))
            continue;
        char *text = fill_placeholders(external->templates.items[i], place);
        is_done = folder_write(place->dir, external->recipe->templates.items[i].key, text, error);
        free(text);
    }
    return is_done;
}

/* A placeholder that comes to nothing leaves no word, so that a flag can be optional. */
static Names fill_words(const Names *words, const PlaceholderValues *place) {
    Names filled = {0};
    for (size_t i = 0; i < words->count; i++) {
        char *word = fill_placeholders(words->items[i], place);
        if (*word || !*words->items[i] || !i)
            *ARRAY_ADD(filled) = word;
        else
            free(word);
    }
    *ARRAY_ADD(filled) = NULL;
    return filled;
}

static bool is_replaced(const char *variable, YamlItems pairs) {
    for (size_t i = 0; i < pairs.count; i++) {
        size_t length = strlen(pairs.items[i].key);
        if (strncmp(variable, pairs.items[i].key, length) == 0 && variable[length] == '=')
            return true;
    }
    return false;
}

static Names fill_environment(YamlItems pairs, const PlaceholderValues *place) {
    Names variables = {0};
    for (char **variable = environ; *variable; variable++)
        if (!is_replaced(*variable, pairs))
            names_add(&variables, *variable);
    for (size_t i = 0; i < pairs.count; i++) {
        char *value = fill_placeholders(pairs.items[i].verbatim, place);
        *ARRAY_ADD(variables) = format_text("%s=%s", pairs.items[i].key, value);
        free(value);
    }
    *ARRAY_ADD(variables) = NULL;
    return variables;
}

/* Only a program or folder that differs by design can be the design's fault. */
static AttemptEnd explain_no_start(const RecipeStep *step, const Process *process, const PlaceholderValues *place,
                                   int cause, Error *error) {
    size_t length;
    bool is_missing = cause == ENOENT || cause == EACCES || cause == ENOEXEC;
    const char *program = process->words[0];
    if (is_missing && (next_placeholder(step->words.items[0], &length) ||
                       (step->folder && next_placeholder(step->folder, &length)))) {
        error_set(error, "cannot run %.200s: %s", basename(program), strerror(cause));
        return ATTEMPT_FAILED;
    }
    bool is_searched = cause == ENOENT && !strchr(program, '/');
    error_set(error, "%s:%u: cannot run '%.400s' in %.400s: %s", place->design->space->path, step->line, program,
              process->folder,
              is_searched ? "it is not in the PATH; a program in the folder starts with ./" : strerror(cause));
    return ATTEMPT_IMPOSSIBLE;
}

static AttemptEnd explain(ProcessEnd end, const Process *process, Error *error) {
    if (end.how == PROCESS_STOPPED)
        return ATTEMPT_STOPPED;
    if (end.how == PROCESS_EXITED && !end.number)
        return ATTEMPT_DONE;
    char *how = end.how == PROCESS_EXITED ? format_text("exited with status %d", end.number)
                : end.how == PROCESS_KILLED
                    ? format_text("died of signal %d (%s)", end.number,
                                  sigdescr_np(end.number) ? sigdescr_np(end.number) : "real-time")
                    : format_text("timed out after %g s", process->timeout);
    char *words = last_error_line(process->errors_path, process->output_path);
    error_set(error, "%.200s %s%s%s", basename(process->words[0]), how, *words ? ": " : "", words);
    free(words);
    free(how);
    return ATTEMPT_FAILED;
}

static AttemptEnd run_step(const Attempt *attempt, const RecipeStep *step, const PlaceholderValues *place,
                           Error *error) {
    const Recipe *recipe = attempt->external->recipe;
    Names words = fill_words(&step->words, place);
    Names environment = fill_environment(recipe->environment, place);
    char *folder = step->folder ? fill_path(step->folder, place->space_dir, place) : copy_text(place->space_dir);
    char *output_path = format_text("%s/" OUTPUT_LOG, place->dir);
    char *errors_path = format_text("%s/" ERROR_LOG, place->dir);
    Process process = {words.items, environment.items, folder,           output_path,
                       errors_path, recipe->timeout,   attempt->goes_on, attempt->context};
    ProcessEnd end = process_run(&process, attempt->external->warden);
    AttemptEnd result = end.how == PROCESS_NOT_STARTED ? explain_no_start(step, &process, place, end.number, error)
                                                       : explain(end, &process, error);
    free(errors_path);
    free(output_path);
    free(folder);
    names_free(&environment);
    names_free(&words);
    return result;
}

static AttemptEnd run_steps(const Attempt *attempt, const Steps *steps, const PlaceholderValues *place, Error *error) {
    AttemptEnd end = ATTEMPT_DONE;
    for (size_t i = 0; end == ATTEMPT_DONE && i < steps->count; i++)
        end = run_step(attempt, &steps->items[i], place, error);
    return end;
}

static AttemptEnd run_workload(const Attempt *attempt, size_t run, Error *error) {
    const ExternalSimulator *external = attempt->external;
    PlaceholderValues place = run_place(attempt->design, &external->locations, attempt->folder, run);
    bool has_own_folder = run_count(&external->locations) > 1;
    AttemptEnd end = !has_own_folder || prepare_folder(external, &place, error)
                         ? run_steps(attempt, &external->recipe->steps, &place, error)
                         : ATTEMPT_IMPOSSIBLE;
    if (end == ATTEMPT_FAILED && has_own_folder)
        error_locate(error, "workload%zu", run + 1);
    free((char *)place.dir);
    return end;
}

static bool has_every_value(const Design *design, Error *error) {
    for (size_t i = 0; i < design->space->set_count; i++)
        if (!design->values[i].word && !isfinite(design->values[i].number))
            return FAIL(error, "the formula of %s gives no number", design->space->columns.items[i].parameter->key);
    return true;
}

/* A disk too full for this is what failed the simulator too, so that is not held against the design. */
static bool write_status(const char *folder, AttemptEnd end, Error *error) {
    char *status = end == ATTEMPT_DONE ? copy_text(FINISHED) : format_text("failed: %s\n", error->message);
    bool is_written = folder_write(folder, STATUS_FILE, status, error);
    free(status);
    return is_written;
}

AttemptEnd attempt_run(const Attempt *attempt, Metrics *metrics, Error *error) {
    const ExternalSimulator *external = attempt->external;
    const Locations *locations = &external->locations;
    PlaceholderValues place = {attempt->design, attempt->folder, attempt->folder, locations->space_dir,
                               locations->workloads.count == 1 ? locations->workloads.items[0] : NULL};
    char *key = design_key(attempt->design);
    bool is_prepared =
        prepare_folder(external, &place, error) && folder_write(attempt->folder, DESIGN_FILE, key, error);
    free(key);
    if (!is_prepared)
        return ATTEMPT_IMPOSSIBLE;
    if (!has_every_value(attempt->design, error))
        return ATTEMPT_FAILED;
    AttemptEnd end = run_steps(attempt, &external->recipe->build, &place, error);
    for (size_t i = 0; end == ATTEMPT_DONE && i < run_count(locations); i++)
        end = run_workload(attempt, i, error);
    if (end != ATTEMPT_DONE && end != ATTEMPT_FAILED)
        return end;
    if (!write_status(attempt->folder, end, error))
        return ATTEMPT_IMPOSSIBLE;
    if (end == ATTEMPT_FAILED)
        return end;
    return attempt_read(attempt, metrics, error);
}

static char *unread_status(const Attempt *attempt) {
    return format_text(FINISHED "not yet read; its commands were %016" PRIx64 "\n", attempt->external->fingerprint);
}

bool attempt_is_unread(const Attempt *attempt) {
    char *status = read_own_file(attempt->folder, STATUS_FILE);
    char *unread = unread_status(attempt);
    bool is_unread = status && strcmp(status, unread) == 0;
    free(unread);
    free(status);
    return is_unread;
}

AttemptEnd attempt_read(const Attempt *attempt, Metrics *metrics, Error *error) {
    OutputStatus end =
        read_design_outputs(attempt->design, &attempt->external->locations, attempt->folder, metrics, error);
    if (end != OUTPUT_AMBIGUOUS) {
        if (attempt_is_unread(attempt) && !write_status(attempt->folder, ATTEMPT_DONE, error))
            return ATTEMPT_IMPOSSIBLE;
        return end == OUTPUT_READ ? ATTEMPT_DONE : ATTEMPT_FAILED;
    }
    char *status = unread_status(attempt);
    bool is_kept = folder_write(attempt->folder, STATUS_FILE, status, error);
    free(status);
    error_locate(error, "%s", attempt->folder);
    return is_kept ? ATTEMPT_UNREAD : ATTEMPT_IMPOSSIBLE;
}
