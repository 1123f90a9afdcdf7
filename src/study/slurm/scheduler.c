#include "study/slurm/scheduler.h"

#include "base/numbers.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

static const char *const OUR_OPTIONS[] = {"array",      "chdir",  "clusters", "error",   "job-name",
                                          "no-requeue", "output", "parsable", "requeue", "test-only",
                                          "wait",       "wrap",   NULL};
/* Any other state, even one that is new to us, may yet give results. */
static const char *const LAST_STATES[] = {"BOOT_FAIL", "CANCELLED",     "COMPLETED", "DEADLINE", "FAILED",
                                          "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT",  NULL};
/* In these a task has its node, and its reason only tells of the past. */
static const char *const STARTED_STATES[] = {"COMPLETING", "CONFIGURING", "RUNNING", "STAGE_OUT", NULL};
/* Of a task that only waits for its turn. Slurm has some 200 other reasons, and adds more with each release. */
static const char *const USUAL_REASONS[] = {"", "None", "Priority", "Resources", NULL};
/* From slurm_errno.c: failures of the connection, and a controller that is busy, starting or stopping. */
static const char *const PASSING_TROUBLES[] = {"Unable to contact",
                                               "timed out",
                                               "Zero Bytes",
                                               "standby mode",
                                               "Rate limit",
                                               "Connection",
                                               "temporarily",
                                               "Unexpected message",
                                               "Communication connection",
                                               "Communication shutdown",
                                               "Message send",
                                               "Message receive",
                                               "missing socket",
                                               "shutting down",
                                               "Unable to connect to database",
                                               NULL};
/* Limits on queued jobs that count only the user's own, and those that count other people's too. */
static const char *const OWN_LIMITS[] = {"AssocMaxSubmitJob", "MaxSubmitJobPerUser", NULL};
static const char *const SHARED_LIMITS[] = {"GrpSubmitJob", "MaxSubmit", "MaxJobCount", NULL};
/* With these words sbatch says that MaxJobCount is reached, and then tries again for two minutes. */
static const char SBATCH_SLEEPS[] = "sleeping and retrying";

static bool contains_any(const char *text, const char *const *parts) {
    for (; *parts; parts++)
        if (strstr(text, *parts))
            return true;
    return false;
}

static bool is_among(const char *text, const char *const *texts) {
    for (; *texts; texts++)
        if (strcmp(text, *texts) == 0)
            return true;
    return false;
}

/* sbatch takes any start of an option's name for the option. */
static bool check_option(const char *option, Error *error) {
    size_t length = strncmp(option, "--", 2) == 0 ? strcspn(option + 2, "= ") : 0;
    if (!length || option[2 + length] == ' ')
        return FAIL_USAGE(error, "--slurm-option: write '%s' as --NAME or --NAME=VALUE", option);
    for (const char *const *name = OUR_OPTIONS; *name; name++)
        if (strncmp(option + 2, *name, length) == 0)
            return FAIL_USAGE(error, "--slurm-option: with --%s, corecast could not follow its jobs", *name);
    return true;
}

bool scheduler_check_settings(const SlurmSettings *settings, Error *error) {
    if (getenv("SBATCH_CLUSTERS"))
        return FAIL_USAGE(error, "SBATCH_CLUSTERS sends jobs where squeue does not look: set SLURM_CLUSTERS instead");
    for (size_t i = 0; i < settings->option_count; i++)
        if (!check_option(settings->options[i], error))
            return false;
    return true;
}

static size_t number_after(const char *text, const char *name) {
    const char *found = strcasestr(text, name);
    if (!found)
        return SIZE_MAX;
    found += strlen(name);
    return strtoull(found + strspn(found, " ="), NULL, 10);
}

bool scheduler_array_limit(size_t *limit, Patience patience, Error *error) {
    char *text = tool_run((const char *const[]){"scontrol", "show", "config", NULL}, patience, error);
    if (!text)
        return false;
    *limit = max_u64(1, min_u64(number_after(text, "\nMaxArraySize"), number_after(text, "max_array_tasks")));
    free(text);
    return true;
}

static void add_option(Names *words, const char *name, const char *value) {
    if (value)
        *ARRAY_ADD(*words) = format_text("--%s=%s", name, value);
}

/* Slurm expands % anywhere in a log's path. */
static char *log_pattern(const Submission *submission) {
    ARRAY(char) folder = {0};
    for (const char *letter = submission->folder; *letter; letter++) {
        *ARRAY_ADD(folder) = *letter;
        if (*letter == '%')
            *ARRAY_ADD(folder) = '%';
    }
    *ARRAY_ADD(folder) = '\0';
    char *pattern = format_text("%s/%s.log", folder.items, submission->tasks > 1 ? "%a" : "0");
    free(folder.items);
    return pattern;
}

static Names sbatch_words(const SlurmSettings *settings, const Submission *submission) {
    Names words = {0};
    names_add(&words, "sbatch");
    add_option(&words, "partition", settings->partition);
    add_option(&words, "account", settings->account);
    add_option(&words, "time", settings->time);
    add_option(&words, "mem", settings->memory);
    *ARRAY_ADD(words) = format_text("--cpus-per-task=%" PRIu64, settings->cpus);
    for (size_t i = 0; i < settings->option_count; i++)
        names_add(&words, settings->options[i]);
    /* An option of the user's that lacks its value takes this word, which we can spare. */
    names_add(&words, "--parsable");
    /* Slurm would start a task again from its first design. We send only those that it had not finished. */
    names_add(&words, "--no-requeue");
    add_option(&words, "job-name", submission->name);
    char *log = log_pattern(submission);
    add_option(&words, "output", log);
    add_option(&words, "error", log);
    free(log);
    if (submission->tasks > 1)
        *ARRAY_ADD(words) = format_text("--array=0-%zu", submission->tasks - 1);
    for (const char *const *word = submission->command; *word; word++)
        names_add(&words, *word);
    *ARRAY_ADD(words) = NULL;
    return words;
}

static bool sbatch_goes_on(void *context, const char *complaints) {
    const Patience *patience = context;
    return !strstr(complaints, SBATCH_SLEEPS) && patience->goes_on(patience->context, complaints);
}

bool scheduler_submit(const SlurmSettings *settings, const Submission *submission, Patience patience, Error *error) {
    Names words = sbatch_words(settings, submission);
    char *output = tool_run((const char *const *)words.items, (Patience){sbatch_goes_on, &patience}, error);
    bool is_submitted = output;
    free(output);
    names_free(&words);
    return is_submitted;
}

Trouble scheduler_trouble(const Error *error) {
    if (contains_any(error->message, OWN_LIMITS))
        return TROUBLE_OWN_LIMIT;
    if (contains_any(error->message, SHARED_LIMITS) || strstr(error->message, SBATCH_SLEEPS))
        return TROUBLE_SHARED_LIMIT;
    if (strstr(error->message, "job submit limit"))
        return TROUBLE_POLICY;
    return contains_any(error->message, PASSING_TROUBLES) ? TROUBLE_PASSING : TROUBLE_OTHER;
}

/* A job that is no array has N/A for its task, which is our task 0. */
static bool read_task(char *line, QueuedTask *task) {
    task->name = strsep(&line, "|");
    task->job = strsep(&line, "|");
    const char *number = strsep(&line, "|");
    task->state = strsep(&line, "|");
    task->reason = line;
    task->task = number ? strtoull(number, NULL, 10) : 0;
    return task->reason;
}

bool scheduler_list(const char *prefix, SlurmQueue *queue, Patience patience, Error *error) {
    char *user = format_text("--user=%u", (unsigned)getuid());
    const char *const words[] = {"squeue",       user, "--all", "--array", "--noheader", "--format=%j|%F|%K|%T|%r",
                                 "--states=all", NULL};
    *queue = (SlurmQueue){.text = tool_run(words, patience, error)};
    free(user);
    char *rest = queue->text;
    while (rest) {
        char *line = strsep(&rest, "\n");
        QueuedTask task;
        if (strncmp(line, prefix, strlen(prefix)) == 0 && read_task(line, &task))
            *ARRAY_ADD(queue->tasks) = task;
    }
    return queue->text;
}

void queue_free(SlurmQueue *queue) {
    free(queue->tasks.items);
    free(queue->text);
    *queue = (SlurmQueue){0};
}

bool task_has_ended(const QueuedTask *task) {
    return is_among(task->state, LAST_STATES);
}

bool task_is_held_back(const QueuedTask *task) {
    return !task_has_ended(task) && !is_among(task->state, STARTED_STATES) && !is_among(task->reason, USUAL_REASONS);
}

bool scheduler_cancel(const Names *jobs, Error *error) {
    if (!jobs->count)
        return true;
    const char **words = allocate(jobs->count + 3, sizeof *words);
    words[0] = "scancel";
    words[1] = "--quiet"; /* about jobs that have ended meanwhile */
    for (size_t i = 0; i < jobs->count; i++)
        words[2 + i] = jobs->items[i];
    char *output = tool_run(words, (Patience){0}, error);
    bool is_cancelled = output;
    free(output);
    free(words);
    return is_cancelled;
}
