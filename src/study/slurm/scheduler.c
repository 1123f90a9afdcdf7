#include "study/slurm/scheduler.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/system/clock.h"
#include "base/system/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { OUTPUT, COMPLAINTS, STREAMS };
enum { LONGEST_SECONDS = 180, POLL_MILLISECONDS = 100, READ_BYTES = 1 << 16 };

typedef ARRAY(char) Text;

/* These would hide jobs from us, make a command wait, or give a worker the number of the task that we run in. */
static const char *const WITHHELD[] = {"SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "SBATCH_ARRAY_INX=", "SLURM_ARRAY_"};

static bool is_withheld(const char *variable) {
    for (size_t i = 0; i < COUNT_OF(WITHHELD); i++)
        if (strncmp(variable, WITHHELD[i], strlen(WITHHELD[i])) == 0)
            return true;
    return false;
}

/* Returns an errno value. In a process group of its own, the command does not get the user's Ctrl-C. */
static int start(const char *const *words, int pipes[STREAMS][2], pid_t *child) {
    ARRAY(char *) environment = {0};
    for (char **variable = environ; *variable; variable++)
        if (!is_withheld(*variable))
            *ARRAY_ADD(environment) = *variable;
    *ARRAY_ADD(environment) = NULL;
    Spawn spawn = {words,
                   environment.items,
                   {.descriptor = pipes[OUTPUT][1]},
                   {.descriptor = pipes[COMPLAINTS][1]},
                   .has_own_group = true};
    int cause = spawn_start(&spawn, child);
    free(environment.items);
    return cause;
}

/* False at the stream's end. */
static bool read_more(int descriptor, Text *text) {
    ARRAY_RESERVE(*text, text->count + READ_BYTES + 1);
    ssize_t count = read(descriptor, text->items + text->count, READ_BYTES);
    if (count > 0)
        text->count += (size_t)count;
    return count > 0 || (count < 0 && errno == EINTR);
}

/* False if it gave up before both streams ended. */
static bool read_streams(int pipes[STREAMS][2], Text texts[STREAMS], StopCheck stop_check) {
    struct pollfd streams[STREAMS] = {{pipes[OUTPUT][0], POLLIN, 0}, {pipes[COMPLAINTS][0], POLLIN, 0}};
    double deadline = clock_seconds() + LONGEST_SECONDS;
    while (streams[OUTPUT].fd >= 0 || streams[COMPLAINTS].fd >= 0) {
        if (poll(streams, STREAMS, POLL_MILLISECONDS) > 0) {
            for (int i = 0; i < STREAMS; i++)
                if (streams[i].revents && !read_more(streams[i].fd, &texts[i]))
                    streams[i].fd = -1;
        } else if (clock_seconds() > deadline ||
                   (stop_check.goes_on && !stop_check.goes_on(stop_check.context, texts[COMPLAINTS].items))) {
            return false;
        }
    }
    return true;
}

static const char *as_one_line(Text *text) {
    while (text->count && text->items[text->count - 1] == '\n')
        text->items[--text->count] = '\0';
    for (char *end = text->items; (end = strchr(end, '\n'));)
        *end = ' ';
    return text->items;
}

static char *finish(const char *name, pid_t child, int pipes[STREAMS][2], StopCheck stop_check, Error *error) {
    Text texts[STREAMS] = {0};
    for (int i = 0; i < STREAMS; i++)
        ARRAY_RESERVE(texts[i], 1);
    bool has_ended = read_streams(pipes, texts, stop_check);
    if (!has_ended)
        kill(-child, SIGKILL);
    int status = spawn_wait(child);
    if (!has_ended || status > 0) {
        if (texts[COMPLAINTS].count)
            error_set(error, "%s", as_one_line(&texts[COMPLAINTS]));
        else
            error_set(error, has_ended ? "%s failed without a word" : "%s timed out", name);
        free(texts[OUTPUT].items);
        texts[OUTPUT].items = NULL;
    }
    free(texts[COMPLAINTS].items);
    return texts[OUTPUT].items;
}

char *tool_run(const char *const *words, StopCheck stop_check, Error *error) {
    int pipes[STREAMS][2] = {{-1, -1}, {-1, -1}};
    pid_t child = 0;
    bool has_pipes = pipe2(pipes[OUTPUT], O_CLOEXEC) == 0 && pipe2(pipes[COMPLAINTS], O_CLOEXEC) == 0;
    int cause = has_pipes ? start(words, pipes, &child) : errno;
    close(pipes[OUTPUT][1]);
    close(pipes[COMPLAINTS][1]);
    char *output = NULL;
    if (cause)
        error_set(error, "cannot run Slurm's %s: %s", words[0], strerror(cause));
    else
        output = finish(words[0], child, pipes, stop_check, error);
    close(pipes[OUTPUT][0]);
    close(pipes[COMPLAINTS][0]);
    return output;
}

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
static const char *const TRANSIENT_FAULTS[] = {"Unable to contact",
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

bool scheduler_array_limit(size_t *limit, StopCheck stop_check, Error *error) {
    char *text = tool_run((const char *const[]){"scontrol", "show", "config", NULL}, stop_check, error);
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
    const StopCheck *stop_check = context;
    return !strstr(complaints, SBATCH_SLEEPS) && stop_check->goes_on(stop_check->context, complaints);
}

bool scheduler_submit(const SlurmSettings *settings, const Submission *submission, StopCheck stop_check, Error *error) {
    Names words = sbatch_words(settings, submission);
    char *output = tool_run((const char *const *)words.items, (StopCheck){sbatch_goes_on, &stop_check}, error);
    bool is_submitted = output;
    free(output);
    names_free(&words);
    return is_submitted;
}

SlurmFault scheduler_fault(const Error *error) {
    if (contains_any(error->message, OWN_LIMITS))
        return FAULT_OWN_LIMIT;
    if (contains_any(error->message, SHARED_LIMITS) || strstr(error->message, SBATCH_SLEEPS))
        return FAULT_SHARED_LIMIT;
    if (strstr(error->message, "job submit limit"))
        return FAULT_POLICY;
    return contains_any(error->message, TRANSIENT_FAULTS) ? FAULT_TRANSIENT : FAULT_OTHER;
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

bool scheduler_list(const char *prefix, SlurmQueue *queue, StopCheck stop_check, Error *error) {
    char *user = format_text("--user=%u", (unsigned)getuid());
    const char *const words[] = {"squeue",       user, "--all", "--array", "--noheader", "--format=%j|%F|%K|%T|%r",
                                 "--states=all", NULL};
    *queue = (SlurmQueue){.text = tool_run(words, stop_check, error)};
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
    char *output = tool_run(words, (StopCheck){0}, error);
    bool is_cancelled = output;
    free(output);
    free(words);
    return is_cancelled;
}

enum { ACCOUNT_BYTES = 256 };

typedef ARRAY(const char *) AccountLines;

static bool has_no_jobs(StopCheck stop_check) {
    SlurmQueue queue;
    bool has_none = scheduler_list("", &queue, stop_check, &(Error){0});
    for (size_t i = 0; i < queue.tasks.count; i++)
        has_none &= task_has_ended(&queue.tasks.items[i]);
    queue_free(&queue);
    return has_none;
}

/* NULL for the user's default. As in sbatch, the last option counts, and the start of an option's name will do. */
static const char *named_account(const SlurmSettings *settings) {
    const char *account = settings->account ? settings->account : getenv("SBATCH_ACCOUNT");
    for (size_t i = 0; i < settings->option_count; i++)
        if (strncmp(settings->options[i], "--acco", strlen("--acco")) == 0 && strchr(settings->options[i], '='))
            account = strchr(settings->options[i], '=') + 1;
    return account;
}

/* The user's associations and the accounts' own, without those of single partitions. Cuts the text up. */
static AccountLines own_records(char *text) {
    char *user = format_text("(%u) Partition= ", (unsigned)getuid());
    AccountLines records = {0};
    for (char *record = text, *next; record; record = next) {
        next = strstr(record, "\nClusterName=");
        if (next)
            *next++ = '\0';
        if (strstr(record, user) || strstr(record, " UserName= Partition= "))
            *ARRAY_ADD(records) = record;
    }
    free(user);
    return records;
}

static bool read_account(const char *record, char account[ACCOUNT_BYTES]) {
    return sscanf(record, "%*s Account=%255s", account) == 1;
}

/* The controller keeps the associations in memory, so this needs no sacctmgr. A site may hide them. */
static bool has_limit_of_zero(const SlurmSettings *settings, const char *limit, StopCheck stop_check) {
    char *text =
        tool_run((const char *const[]){"scontrol", "show", "assoc_mgr", "flags=assoc", NULL}, stop_check, &(Error){0});
    AccountLines records = own_records(text);
    const char *account = named_account(settings);
    char usual[ACCOUNT_BYTES], own[ACCOUNT_BYTES];
    for (size_t i = 0; !account && i < records.count; i++)
        if (strstr(records.items[i], "DefAssoc=Yes") && read_account(records.items[i], usual))
            account = usual;
    bool is_zero = false;
    for (size_t i = 0; account && i < records.count; i++)
        is_zero |= read_account(records.items[i], own) && !strcasecmp(own, account) && strstr(records.items[i], limit);
    free(records.items);
    free(text);
    return is_zero;
}

/* A limit that counts only the user's jobs, and is reached with none, is zero too. */
bool account_seems_closed(const SlurmSettings *settings, const Error *refusal, StopCheck stop_check) {
    const char *limit = strstr(refusal->message, "AssocMax")   ? "MaxSubmitJobs=0("
                        : strstr(refusal->message, "AssocGrp") ? "GrpSubmitJobs=0("
                                                               : NULL;
    return (scheduler_fault(refusal) == FAULT_OWN_LIMIT && has_no_jobs(stop_check)) ||
           (limit && has_limit_of_zero(settings, limit, stop_check));
}
